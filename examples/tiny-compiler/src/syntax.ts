/** `"int"`, or the name of a data type. */
export type TypeName = string;

export interface Constructor {
  readonly name: string;
  readonly owner: TypeName;
  readonly fields: readonly TypeName[];
}

export interface FunctionDeclaration {
  readonly name: string;
  readonly line: number;
  readonly parameters: readonly (readonly [name: string, type: TypeName])[];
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
