// The program after lowering: a tree of a few kinds of expression, with every name resolved and no types. Statements are
// expressions too. All that JavaScript has beyond these kinds has been written out in them.

import type { Place, Source } from "../refusals.js";

export type Constant = undefined | null | boolean | number | string;

/**
 * Where a variable lives. A `local` is a value of its function, and a closure that uses it gets a copy. A `cell` lies in its
 * function's frame, and a closure gets its address. A `global` has one place for the whole run.
 */
export type Storage = "local" | "cell" | "global";

/** One mention of a variable. A `write` changes the object that it holds, and an `assign` the variable itself. */
export interface Use {
  readonly variable: Variable;
  readonly fn: Fn;
  readonly place: Place;
  /** When it happens, as a position in the text. For an assignment that is its end. */
  readonly time: number;
  readonly kind: "read" | "call" | "assign" | "write";
  /** Whether it could come before the variable's declaration has run. */
  isChecked?: boolean;
}

/** What decides whether a closure may have a copy of a variable. */
export interface Extent {
  /** Where its scope starts, and whether that can be entered several times in one call. */
  readonly start: number;
  readonly isInLoop: boolean;
  /** For the variables of a `for`, which get a new binding in each turn: where its first clause ends, and where its last clause and its body start. */
  readonly turn?: { readonly first: number; readonly start: number; readonly end: number };
}

export class Variable {
  storage: Storage = "local";
  readonly uses: Use[] = [];
  isConst: boolean = false;
  /** Whether anything may write to the object that it holds. */
  isWritten: boolean = false;
  isExported: boolean = false;
  /** The position from which it has its first value, and one beyond which a `switch` may have jumped over its declaration. */
  readyAt: number = -1;
  skippedFrom: number = Infinity;
  /** If any use is checked, a variable that says whether it has been declared. */
  ready: Variable | undefined;
  /** Set if it always means this function. The variable then holds only what tells its closure from others of that function. */
  fn: Fn | undefined;
  class: Class | undefined;
  /** Set for an enum, with those of its members that are constants. */
  members: Map<string, Constant> | undefined;
  /** Set if it always holds this. */
  constant: { readonly value: Constant } | undefined;
  /** Set for what the library declares and the compiler itself provides. */
  isIntrinsic: boolean = false;
  /** The module that declares it, and for a variable of the module itself, the part that does. */
  source: Source | undefined;
  part: Fn | undefined;

  /** @param owner The function whose calls each have one. A module's variables have none, until one is found to be enough. */
  constructor(
    readonly name: string,
    public owner: Fn | undefined,
    readonly extent: Extent,
  ) {}
}

export type FnKind = "module" | "function" | "arrow" | "method" | "constructor";

/** How a library's caller passes an argument: as a primitive of a known type, as any value, or as an array of all further ones. */
export type Passing = "number" | "string" | "boolean" | "value" | "rest";

export class Fn {
  readonly parameters: Variable[] = [];
  /** Whether the last parameter takes all further arguments. */
  hasRest: boolean = false;
  /** For each parameter. This is all that annotations are used for, and the caller's side checks it. */
  passing: readonly Passing[] = [];
  /** As `length` gives it. */
  length: number = 0;
  /** The parameter for `this`, if it uses that. */
  self: Variable | undefined;
  body!: Expression;
  /** How many characters its source has. */
  size: number = 0;
  /** The variables of outer functions that it needs. */
  captures: Variable[] = [];
  /** The variable that always means it, if there is one. */
  variable: Variable | undefined;
  /** Whether the program makes only one closure of it. */
  isUnique: boolean = false;
  /** Where each of its loops starts and ends. */
  readonly loops: (readonly [start: number, end: number])[] = [];
  /** A library function's JSDoc tags, which `library/intrinsics.ts` explains. The default constructor of a subclass has `forwards`. */
  readonly tags: Set<string> = new Set();

  constructor(
    readonly name: string,
    readonly kind: FnKind,
    readonly parent: Fn | undefined,
    readonly place: Place,
  ) {}
}

export type Member =
  | { readonly kind: "method" | "getter"; readonly fn: Fn }
  | { readonly kind: "field"; readonly variable: Variable };

export class Class {
  base: Class | undefined;
  /** It takes an object with no fields as `this`, and returns the object with all of them. */
  construct!: Fn;
  readonly members: Map<string, Member> = new Map();
  readonly statics: Map<string, Member> = new Map();
  hasSubclasses: boolean = false;

  constructor(
    readonly name: string,
    readonly place: Place,
  ) {}

  get isLibrary(): boolean {
    return this.place.source.isLibrary;
  }

  /** Itself, and then its bases. */
  get lineage(): Class[] {
    return [this, ...(this.base?.lineage ?? [])];
  }
}

/** Known by its identity. */
export type Label = object;

export interface Argument {
  readonly value: Expression;
  readonly isSpread?: boolean;
}

/** A property, or with no key a spread. A tag is a constant by which the program tells objects apart. */
export interface Property {
  readonly key?: Expression;
  readonly value: Expression;
  readonly isTag?: boolean;
}

/** What `typeof` can say, and the tests that it has no word for. */
export type Kind = "undefined" | "boolean" | "number" | "string" | "function" | "object" | "nullish" | "array";

/** A change of an object, which the compiler makes an assignment of a changed object to the variable at the root. */
export interface Write {
  readonly op: "write";
  readonly root: Expression;
  /** The keys that lead from the root to the object. */
  readonly path: readonly Expression[];
  /**
   * `set` takes a key and a value. So do `define`, which no getter stops, and `declare`, whose value is undefined for now.
   * `delete` takes a key, and `assign` objects. Any other is a method of arrays, and an ordinary call if the object is no array.
   */
  readonly action: string;
  readonly args: readonly Argument[];
  readonly isTag?: boolean;
  readonly place: Place;
}

/** The key of a private field starts with this, which no key of a program can. */
export const PRIVATE = "\u{10ffff}#";

/** The site of the arrays in which `console.log` gets its arguments. One copy of the code then prints them all. */
export const PRINTED: object = {};

export type Expression =
  | { readonly op: "constant"; readonly value: Constant }
  /** Stands for what has been refused. */
  | { readonly op: "refused" }
  | { readonly op: "get"; readonly variable: Variable; readonly use?: Use }
  /** With no use, it is the declaration. */
  | {
      readonly op: "set";
      readonly variable: Variable;
      readonly value: Expression;
      readonly use?: Use;
      readonly place?: Place;
    }
  | { readonly op: "scope"; readonly variables: readonly Variable[]; readonly body: Expression }
  | { readonly op: "closure" | "serial"; readonly fn: Fn }
  | { readonly op: "class"; readonly class: Class }
  | { readonly op: "sequence"; readonly items: readonly Expression[] }
  /** A break leaves a block with a value, and starts a loop again. A loop also starts again at its end. */
  | { readonly op: "block" | "loop"; readonly label: Label; readonly body: Expression }
  | { readonly op: "break"; readonly label: Label; readonly value?: Expression }
  | { readonly op: "if"; readonly test: Expression; readonly yes: Expression; readonly no: Expression }
  | { readonly op: "and" | "or"; readonly left: Expression; readonly right: Expression }
  | { readonly op: "not"; readonly value: Expression }
  | { readonly op: "is"; readonly value: Expression; readonly kind: Kind }
  /** Breaks to the label of the first constant that is strictly equal to the value, if there is one. */
  | { readonly op: "match"; readonly value: Expression; readonly cases: readonly (readonly [Constant, Label])[] }
  | { readonly op: "return"; readonly value: Expression; readonly place?: Place }
  /** With no place, it throws again what was caught. */
  | { readonly op: "throw"; readonly value: Expression; readonly place?: Place }
  | { readonly op: "try"; readonly body: Expression; readonly caught: Variable; readonly handler: Expression }
  /** One of JavaScript's operators, or one of the library's intrinsics, by name. */
  | {
      readonly op: "operator" | "intrinsic" | "library";
      readonly name: string;
      readonly args: readonly Expression[];
      readonly place: Place;
    }
  | { readonly op: "property"; readonly object: Expression; readonly key: Expression; readonly place: Place }
  | {
      readonly op: "call";
      readonly callee: Expression;
      readonly self?: Expression;
      readonly args: readonly Argument[];
      readonly place: Place;
    }
  /** With `iterates`, the result is used up at once, so an array's iterator may be an array. */
  | {
      readonly op: "invoke";
      readonly object: Expression;
      readonly key: Expression;
      readonly args: readonly Argument[];
      readonly iterates?: boolean;
      readonly place: Place;
    }
  /** Reads or calls a member of a base class, for `super`. */
  | {
      readonly op: "super";
      readonly class: Class | undefined;
      readonly isStatic: boolean;
      readonly key: string;
      readonly self: Expression;
      readonly args?: readonly Argument[];
      readonly place: Place;
    }
  | { readonly op: "new"; readonly callee: Expression; readonly args: readonly Argument[]; readonly place: Place }
  /** Runs a base class's constructor on `self`, and gives the result. */
  | {
      readonly op: "construct";
      readonly class: Class;
      readonly self: Expression;
      readonly args: readonly Argument[];
      readonly place: Place;
    }
  | { readonly op: "object"; readonly properties: readonly Property[]; readonly place: Place }
  /**
   * Literals with the same `site` share a shape. So do tuples with the same `choice`: the branches of one conditional, or the results
   * of one function. `variable` is the variable that the literal initializes.
   */
  | {
      readonly op: "array";
      readonly items: readonly Argument[];
      readonly site?: object;
      readonly choice?: object;
      readonly variable?: Variable;
      readonly place: Place;
    }
  | Write;

export type Of<Op extends Expression["op"]> = Expression & { readonly op: Op };

export const UNDEFINED: Expression = { op: "constant", value: undefined };
export const REFUSED: Expression = { op: "refused" };

export function constant(value: Constant): Expression {
  return { op: "constant", value };
}

export function get(variable: Variable): Expression {
  return { op: "get", variable };
}

export function set(variable: Variable, value: Expression): Expression {
  return { op: "set", variable, value };
}

export function sequence(...items: Expression[]): Expression {
  return { op: "sequence", items };
}

export function when(test: Expression, yes: Expression, no: Expression = UNDEFINED): Expression {
  return { op: "if", test, yes, no };
}

/** The expressions directly in one, but not the bodies of its functions. */
export function partsOf(expression: Expression): Expression[] {
  const parts: Expression[] = [];
  const add = (one: unknown): void => {
    if (typeof one !== "object" || one === null) return;
    if ("op" in one) parts.push(one as Expression);
    else if (Array.isArray(one)) one.forEach(add);
    else if ("value" in one) [(one as Property).key, one.value].forEach(add);
  };
  Object.values(expression).forEach(add);
  return parts;
}

export interface Program {
  /** By name, the functions that the host calls. The first runs the modules' own code. */
  readonly entries: ReadonlyMap<string, Fn>;
  /** What the library exports. */
  readonly library: ReadonlyMap<string, Variable>;
}
