import ts from "typescript";
import type { Module } from "../1-read/index.js";
import {
  type Class,
  type Expression,
  type Extent,
  type Fn,
  type Label,
  REFUSED,
  type Use,
  Variable,
  get,
  sequence,
  set,
} from "../forms/tree.js";
import type { Place, Refusals } from "../refusals.js";
import type { Survey } from "./survey.js";

/** What `import * as` gives a name. */
export interface Namespace {
  readonly lookUp: (name: string) => Binding | undefined;
}

export type Binding = Variable | Namespace;

export class Scope {
  /** An import is a function, which resolves it when it is used. */
  readonly names: Map<string, Binding | (() => Binding | undefined)> = new Map();
  readonly variables: Variable[] = [];

  constructor(
    readonly parent: Scope | undefined,
    readonly owner: Fn | undefined,
    readonly extent: Extent,
  ) {}

  has(name: string): boolean {
    return this.names.has(name) || this.parent?.has(name) === true;
  }

  lookUp(name: string): Binding | undefined {
    const found = this.names.get(name);
    return typeof found === "function" ? found() : (found ?? this.parent?.lookUp(name));
  }
}

/** A statement that `break` or `continue` can mean, or a `finally` that lies on the way to one. */
export type Exit =
  | {
      readonly names: readonly string[];
      readonly breakTo: Label;
      readonly continueAt?: Label;
      readonly needsName?: boolean;
    }
  | { readonly reroute: (finish: (value: Expression) => Expression, value?: Expression) => Expression };

/** What `this` and `super` mean. */
export interface Receiver {
  readonly fn: Fn;
  readonly variable: Variable;
  readonly class?: Class;
  readonly isStatic?: boolean;
}

/** What all modules share while they are lowered. */
export interface Lowering {
  readonly refusals: Refusals;
  readonly survey: Survey;
  /** The calls of methods such as `push` that have turned out to be on arrays, though the program has methods of those names too. */
  readonly arrayWrites: ReadonlySet<ts.Node>;
  readonly writeNodes: Map<Expression, ts.Node>;
  readonly functions: Fn[];
  readonly variables: Variable[];
  readonly classes: Map<Class, { readonly fn: Fn; readonly isInLoop: boolean }>;
  /** What is to be checked once everything has been lowered. */
  readonly lastChecks: (() => void)[];
  readonly literals: (Expression & { readonly op: "object" })[];
  library(name: string): Variable | undefined;
}

/** Where in the program lowering is. It is copied, and never changed, on the way into a scope or a function. */
export class Context {
  readonly exits: readonly Exit[] = [];
  readonly receiver: Receiver | undefined = undefined;
  readonly isInLoop: boolean = false;
  /** For a private name, the key of its field. */
  readonly privateKeys: ReadonlyMap<string, string> = new Map();

  constructor(
    readonly lowering: Lowering,
    readonly module: Module,
    readonly fn: Fn,
    readonly scope: Scope,
  ) {}

  with(changes: Partial<Context>): Context {
    return Object.assign(new Context(this.lowering, this.module, this.fn, this.scope), this, changes);
  }

  inScope(node: ts.Node, turn?: Extent["turn"]): Context {
    return this.with({ scope: new Scope(this.scope, this.fn, { start: node.pos, isInLoop: this.isInLoop, turn }) });
  }

  /** The body, with this context's own scope around it. */
  scoped(body: Expression): Expression {
    return this.scope.variables.length === 0 ? body : { op: "scope", variables: this.scope.variables, body };
  }

  placeOf(node: ts.Node): Place {
    return { source: this.module, at: node.getStart(this.module.file) };
  }

  refuse(node: ts.Node, message: string): Expression {
    this.lowering.refusals.add(this.placeOf(node), message);
    return REFUSED;
  }

  /** A variable of this scope that has no name in it. */
  hidden(name: string): Variable {
    const variable = new Variable(name, this.scope.owner, this.scope.extent);
    variable.source = this.module;
    this.scope.variables.push(variable);
    this.lowering.variables.push(variable);
    return variable;
  }

  declare(name: ts.Identifier): Variable {
    if (this.scope.names.has(name.text)) this.refuse(name, `${name.text} is declared twice. Rename one of them.`);
    const variable = this.hidden(name.text);
    this.scope.names.set(name.text, variable);
    return variable;
  }

  temporary(): Variable {
    return new Variable("", this.fn, this.scope.extent);
  }

  /** Evaluates a value once, for an expression that needs it several times. */
  holding(value: Expression, body: (held: Expression) => Expression): Expression {
    if (value.op === "constant") return body(value);
    const variable = this.temporary();
    return sequence(set(variable, value), body(get(variable)));
  }

  use(variable: Variable, node: ts.Node, kind: Use["kind"], time: number = node.pos): Use {
    const use = { variable, fn: this.fn, place: this.placeOf(node), time, kind };
    variable.uses.push(use);
    if (variable === this.receiver?.variable)
      this.receiver.fn.self ??= new Variable("this", this.receiver.fn, variable.extent);
    return use;
  }

  read(variable: Variable, node: ts.Node, kind: Use["kind"] = "read"): Expression {
    return { op: "get", variable, use: this.use(variable, node, kind) };
  }

  /** A call of a function of the library. */
  library(name: string, node: ts.Node, ...args: Expression[]): Expression {
    return { op: "library", name, args, place: this.placeOf(node) };
  }

  operator(name: string, node: ts.Node, ...args: Expression[]): Expression {
    return { op: "operator", name, args, place: this.placeOf(node) };
  }

  intrinsic(name: string, node: ts.Node, ...args: Expression[]): Expression {
    return { op: "intrinsic", name, args, place: this.placeOf(node) };
  }

  /** The key that a property's name means, unless it is computed. */
  keyOf(name: ts.PropertyName | ts.MemberName): string | undefined {
    if (ts.isPrivateIdentifier(name)) return this.privateKeys.get(name.text) ?? name.text;
    if (ts.isNumericLiteral(name)) return String(Number(name.text));
    return ts.isComputedPropertyName(name) ? undefined : name.text;
  }
}
