/** `"int"`, `"string"`, the name of a data type, or a function's, which is written as `fn(int,string):int`. */
export type TypeName = string;

export type Parameter = readonly [name: string, type: TypeName];

export function functionType(parameters: readonly TypeName[], result: TypeName): TypeName {
  return `fn(${parameters}):${result}`;
}

/** The parameters and the result of a function's type. */
export function partsOf(type: TypeName): [TypeName[], TypeName] | undefined {
  if (!type.startsWith("fn(")) return undefined;
  const parameters = [""];
  for (let at = "fn(".length, depth = 1; ; at++) {
    depth += Number(type[at] === "(") - Number(type[at] === ")");
    if (depth === 0) return [parameters, type.slice(at + "):".length)];
    if (depth === 1 && type[at] === ",") parameters.push("");
    else parameters[parameters.length - 1] += type[at];
  }
}

export interface Constructor {
  readonly name: string;
  readonly owner: TypeName;
  readonly fields: readonly TypeName[];
}

export interface FunctionDeclaration {
  readonly name: string;
  readonly line: number;
  readonly parameters: readonly Parameter[];
  readonly result: TypeName;
  readonly body: Expression;
}

export interface Arm {
  readonly constructor: string;
  readonly names: readonly string[];
  readonly body: Expression;
}

export type Expression = { readonly line: number } & (
  | { readonly kind: "number"; readonly value: number }
  | { readonly kind: "string"; readonly value: string }
  | { readonly kind: "closure"; readonly parameters: readonly Parameter[]; readonly body: Expression }
  /** A variable, a call or a construction. */
  | { readonly kind: "name"; readonly name: string; readonly operands: readonly Expression[] }
  | { readonly kind: "operator"; readonly operator: string; readonly left: Expression; readonly right: Expression }
  | { readonly kind: "if"; readonly test: Expression; readonly then: Expression; readonly otherwise: Expression }
  | { readonly kind: "let"; readonly name: string; readonly value: Expression; readonly body: Expression }
  | { readonly kind: "match"; readonly subject: Expression; readonly arms: readonly Arm[] }
);

export interface Program {
  readonly constructors: readonly Constructor[];
  readonly functions: readonly FunctionDeclaration[];
}

export class CompileError extends Error {
  constructor(line: number, problem: string) {
    super(`line ${line}: ${problem}`);
  }
}
