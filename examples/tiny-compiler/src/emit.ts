// Checks types and writes WebAssembly text, in one pass. The one rule for the collector: a reference that is needed
// after a call or an allocation is put in a slot of the frame first.

import { allocate, hasType, isReference, offsetOf, root, withFrame, wrapModule } from "./runtime.js";
import {
  type Arm,
  CompileError,
  type Constructor,
  type Expression,
  type FunctionDeclaration,
  type Program,
  type TypeName,
} from "./syntax.js";

const INSTRUCTIONS: Readonly<Record<string, string>> = {
  "+": "add",
  "-": "sub",
  "*": "mul",
  "/": "div_s",
  "%": "rem_s",
  "==": "eq",
  "<": "lt_s",
};

interface Code {
  readonly text: string;
  readonly type: TypeName;
}
type Scope = ReadonlyMap<string, Code>;

const block = (...steps: string[]): string => `(block (result i32) ${steps.join("\n")})`;

function expect(line: number, { text, type }: Code, wanted: TypeName): string {
  if (type === wanted) return text;
  throw new CompileError(line, `expected ${wanted}, but found ${type}`);
}

class FunctionEmitter {
  #locals: number = 0;
  #slots: number = 0;

  constructor(readonly program: Program) {}

  emit({ name, line, parameters, result, body }: FunctionDeclaration): string {
    const bound = parameters.map(([, type], i) => this.#bind({ text: `(local.get ${i})`, type }));
    const scope = new Map(parameters.map(([parameter], i) => [parameter, bound[i].value]));
    const text = block(...bound.map(({ setup }) => setup), expect(line, this.#expression(body, scope), result));
    const locals = Array.from({ length: this.#locals }, (_, i) => `(local $${i} i32)`).join(" ");
    return `(func $${name} (export "${name}") ${"(param i32) ".repeat(parameters.length)} (result i32)
      (local $frame i32) (local $result i32) ${locals} ${withFrame(this.#slots, text)})`;
  }

  /** Puts a value in a new local and, if it is a reference, in a new slot. */
  #bind({ text, type }: Code): { setup: string; value: Code } {
    const local = `$${this.#locals++}`;
    const setup = isReference(type)
      ? root(this.#slots++, `(local.tee ${local} ${text})`)
      : `(local.set ${local} ${text})`;
    return { setup, value: { text: `(local.get ${local})`, type } };
  }

  #expression(node: Expression, scope: Scope): Code {
    const typed = (part: Expression, type: TypeName): string => expect(part.line, this.#expression(part, scope), type);
    switch (node.kind) {
      case "number":
        return { text: `(i32.const ${node.value})`, type: "int" };
      case "operator":
        return {
          text: `(i32.${INSTRUCTIONS[node.operator]} ${typed(node.left, "int")} ${typed(node.right, "int")})`,
          type: "int",
        };
      case "if": {
        const { text, type } = this.#expression(node.then, scope);
        return {
          text: `(if (result i32) ${typed(node.test, "int")} (then ${text}) (else ${typed(node.otherwise, type)}))`,
          type,
        };
      }
      case "let": {
        const { setup, value } = this.#bind(this.#expression(node.value, scope));
        const { text, type } = this.#expression(node.body, new Map(scope).set(node.name, value));
        return { text: block(setup, text), type };
      }
      case "match":
        return this.#match(node.line, node.subject, node.arms, scope);
      case "name":
        return (
          (node.operands.length === 0 && scope.get(node.name)) ||
          this.#apply(node.line, node.name, node.operands, scope)
        );
    }
  }

  /** All operands are evaluated and rooted first, so nothing comes between an allocation and its fields. */
  #apply(line: number, name: string, operands: readonly Expression[], scope: Scope): Code {
    const callee = this.program.functions.find((one) => one.name === name);
    const types = callee?.parameters.map(([, type]) => type) ?? this.#constructorOf(line, name).fields;
    if (operands.length !== types.length) throw new CompileError(line, `${name} takes ${types.length} operands`);
    const bound = operands.map((operand) => this.#bind(this.#expression(operand, scope)));
    const setups = bound.map(({ setup }) => setup);
    const values = bound.map(({ value }, i) => expect(line, value, types[i]));
    if (callee) return { text: block(...setups, `(call $${name} ${values.join(" ")})`), type: callee.result };

    const constructor = this.#constructorOf(line, name);
    const object = `$${this.#locals++}`;
    const stores = values.map(
      (value, i) => `(i32.store offset=${offsetOf(constructor, i)} (local.get ${object}) ${value})`,
    );
    return {
      text: block(...setups, allocate(object, this.#numberOf(constructor)), ...stores, `(local.get ${object})`),
      type: constructor.owner,
    };
  }

  /** A value that no arm matches traps. */
  #match(line: number, subject: Expression, arms: readonly Arm[], scope: Scope): Code {
    const { setup, value: object } = this.#bind(this.#expression(subject, scope));
    const cases = arms.map(({ constructor: name, names, body }) => {
      const constructor = this.#constructorOf(line, name);
      expect(line, object, constructor.owner);
      if (names.length !== constructor.fields.length)
        throw new CompileError(line, `${name} has ${constructor.fields.length} fields`);
      // A root does not hold its children in place, so each gets a slot of its own.
      const fields = constructor.fields.map((type, i) =>
        this.#bind({ text: `(i32.load offset=${offsetOf(constructor, i)} ${object.text})`, type }),
      );
      const { text, type } = this.#expression(
        body,
        new Map([...scope, ...names.map((field, i) => [field, fields[i].value] as const)]),
      );
      return {
        test: hasType(object.text, this.#numberOf(constructor)),
        text: block(...fields.map((field) => field.setup), text),
        type,
      };
    });
    const [{ type }] = cases;
    const chain = cases.reduceRight(
      (rest, arm) => `(if (result i32) ${arm.test} (then ${expect(line, arm, type)}) (else ${rest}))`,
      "(unreachable)",
    );
    return { text: block(setup, chain), type };
  }

  #constructorOf(line: number, name: string): Constructor {
    const found = this.program.constructors.find((one) => one.name === name);
    if (found) return found;
    throw new CompileError(line, `${name} is not defined`);
  }

  #numberOf(constructor: Constructor): number {
    return this.program.constructors.indexOf(constructor) + 1;
  }
}

export function emit(program: Program): string {
  const repeated = program.functions.find(({ name }, i) => program.functions.findIndex((one) => one.name === name) < i);
  if (repeated) throw new CompileError(repeated.line, `${repeated.name} is defined twice`);
  return wrapModule(
    program.constructors,
    program.functions.map((one) => new FunctionEmitter(program).emit(one)).join("\n"),
  );
}
