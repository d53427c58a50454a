// Binaryen's text format as trees. Rewriting these is much shorter than going through its API node by node.

export type Node = string | Form;
export type Form = [operator: string, ...operands: Node[]];

const TOKEN = /;;.*|[()]|[^\s()"]*"(?:[^"\\]|\\.)*"|[^\s()]+/g;

export function parse(text: string): Form {
  const open: Node[][] = [[]];
  for (const [token] of text.matchAll(TOKEN)) {
    if (token === "(") open.push([]);
    else if (token === ")") open[open.length - 2].push(open.pop() as Form);
    else if (!token.startsWith(";;")) open[open.length - 1].push(token);
  }
  return open[0][0] as Form;
}

export function print(node: Node): string {
  return typeof node === "string" ? node : `(${node.map(print).join(" ")})`;
}

export function isForm(node: Node | undefined, ...operators: string[]): node is Form {
  return Array.isArray(node) && operators.includes(node[0]);
}

/** A form and all those inside it. */
export function formsIn(root: Form): Form[] {
  const forms = [root];
  for (const form of forms) for (const operand of form) if (typeof operand !== "string") forms.push(operand);
  return forms;
}

/** Puts another form in the place of this one. */
export function replace(form: Form, other: Form): void {
  form.splice(0, form.length, ...other);
}

export const get = (local: string): Form => ["local.get", local];
export const set = (local: string, value: Node): Form => ["local.set", local, value];

/** The names of a function's parameters, or of its other locals, of one type. */
export function localsOf(func: Form, kind: "param" | "local", type: string): string[] {
  return func.flatMap((part) => (isForm(part, kind) && part[2] === type ? [part[1] as string] : []));
}

/** Declares new `i32` locals, and has the function start with some statements. */
export function extend(func: Form, locals: readonly string[], prologue: readonly Form[]): void {
  const body =
    func.findLastIndex((part) => typeof part === "string" || isForm(part, "type", "param", "result", "local")) + 1;
  const rest = func.splice(body);
  for (const part of [...locals.map((name): Form => ["local", name, "i32"]), ...prologue, ...rest]) func.push(part);
}
