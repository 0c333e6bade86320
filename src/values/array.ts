/** As `every`, but a hole is tested as `undefined`, so a sparse array is not walked to its end. */
export function everyItem(items: readonly unknown[], test: (item: unknown) => boolean): boolean {
  return items.findIndex((item) => !test(item)) < 0;
}
