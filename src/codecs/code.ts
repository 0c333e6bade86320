/** Source text that the compiler wrote itself. */
export class Code {
  constructor(readonly text: string) {}
}

type Part = Code | string | number | false | undefined | readonly Part[];

/** Builds source. A string is always spliced in as a quoted literal, so users' text cannot become code. */
export function code(template: TemplateStringsArray, ...parts: readonly Part[]): Code {
  let text = template[0];
  for (let i = 0; i < parts.length; i++) text += render(parts[i]) + template[i + 1];
  return new Code(text);
}

function render(part: Part): string {
  if (part instanceof Code) return part.text;
  if (typeof part === 'string') return JSON.stringify(part);
  if (typeof part === 'number') return String(part);
  return part ? part.map(render).join('\n') : '';
}

export function joined(parts: readonly Code[], separator: Code): Code {
  return new Code(parts.map(({ text }) => text).join(separator.text));
}

export interface Branch {
  readonly when: Code;
  readonly run: Code;
}

/** `if … else if … else otherwise` */
export function firstOf(branches: readonly Branch[], otherwise: Code): Code {
  return joined(
    [...branches.map(({ when, run }) => code`if (${when}) {\n${run}\n}`), otherwise],
    code` else `,
  );
}

/** The live values that a generated function refers to. */
export class Scope {
  readonly names = new Map<unknown, Code>();

  /** Generated code calls these by the names given. */
  constructor(named: object) {
    for (const [name, value] of Object.entries(named)) this.names.set(value, new Code(name));
  }

  ref(value: unknown): Code {
    let name = this.names.get(value);
    if (name === undefined) this.names.set(value, (name = code`ref${this.names.size}`));
    return name;
  }
}
