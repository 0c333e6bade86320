/** `make`, called once for each key. What it gives lives as long as the key does. */
export function remembered<Key extends object, T extends {} | null>(make: (key: Key) => T): (key: Key) => T {
  const made = new WeakMap<Key, T>();
  return (key) => {
    let value = made.get(key);
    if (value === undefined) made.set(key, (value = make(key)));
    return value;
  };
}
