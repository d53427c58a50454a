// Checks types and writes WebAssembly text, in one pass. The one rule for the collector: a reference that is needed
// after a call or an allocation is put in a slot of the frame first.

import {
  Constants,
  MAX_CLOSURE_WORDS,
  MAX_LITERAL_BYTES,
  allocate,
  elementOf,
  hasType,
  isReference,
  lengthOf,
  newArray,
  offsetOf,
  root,
  tag,
  untag,
  withFrame,
  wrapModule,
} from "./runtime.js";
import {
  type Arm,
  CompileError,
  type Constructor,
  type Expression,
  type FunctionDeclaration,
  type Parameter,
  type Program,
  type TypeName,
  functionType,
  partsOf,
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

/** The functions that every program has: their parameters, and their code. Each gives an integer. */
const BUILT_IN: ReadonlyMap<string, [TypeName[], (...operands: string[]) => string]> = new Map([
  ["length", [["string"], lengthOf]],
  [
    "byte",
    [["string", "int"], (string: string, index: string) => `(i32.load8_u (call $string.address ${string} ${index}))`],
  ],
]);

/** Every name that an expression mentions, whether it binds that itself or not. */
function namesIn(node: unknown): string[] {
  if (typeof node !== "object" || node === null) return [];
  return [
    ...("kind" in node && node.kind === "name" ? [(node as { name?: string }).name as string] : []),
    ...Object.values(node).flatMap(namesIn),
  ];
}

/** What the functions of one module share. */
interface Unit {
  readonly constants: Constants;
  /** The code of the closures, by their numbers in the table. */
  readonly closures: string[];
}

class FunctionEmitter {
  #locals: number = 0;
  #slots: number = 0;

  constructor(
    readonly program: Program,
    readonly unit: Unit,
  ) {}

  emit({ name, line, parameters, result, body }: FunctionDeclaration): string {
    const inputs = parameters.map(([parameter, type], i) => [parameter, { text: `(local.get ${i})`, type }] as const);
    const code = this.#function(`$${name} (export "${name}")`, parameters.length, inputs, body);
    return expect(line, code, result);
  }

  /** The text of a function, with the type of its body. */
  #function(head: string, count: number, inputs: readonly (readonly [string, Code])[], body: Expression): Code {
    const bound = inputs.map(([, code]) => this.#bind(code));
    const { text, type } = this.#expression(body, new Map(inputs.map(([name], i) => [name, bound[i].value])));
    const locals = Array.from({ length: this.#locals }, (_, i) => `(local $${i} i32)`).join(" ");
    const framed = withFrame(this.#slots, block(...bound.map(({ setup }) => setup), text));
    return {
      text: `(func ${head} ${"(param i32) ".repeat(count)} (result i32) (local $frame i32) (local $result i32) ${locals} ${framed})`,
      type,
    };
  }

  /** A closure is an array: the number of its code, and then what it has captured. Its code takes it as the last parameter. */
  #closure(line: number, parameters: readonly Parameter[], body: Expression, scope: Scope): Code {
    const mentioned = new Set(namesIn(body));
    const captured = [...scope].filter(([name]) => mentioned.has(name));
    if (captured.length >= MAX_CLOSURE_WORDS) throw new CompileError(line, "this closure captures too much");
    const inputs = [
      ...captured.map(([name, { type }], i) => {
        const element = elementOf(`(local.get ${parameters.length})`, 1 + i);
        return [name, { text: isReference(type) ? element : untag(element), type }] as const;
      }),
      ...parameters.map(([name, type], i) => [name, { text: `(local.get ${i})`, type }] as const),
    ];
    const number = this.unit.closures.push("") - 1;
    const code = new FunctionEmitter(this.program, this.unit).#function(
      `$closure.${number}`,
      parameters.length + 1,
      inputs,
      body,
    );
    this.unit.closures[number] = code.text;
    const elements = [
      tag(`(i32.const ${number})`),
      ...captured.map(([, { text, type }]) => (isReference(type) ? text : tag(text))),
    ];
    return {
      text: block(newArray(`$${this.#locals++}`, elements)),
      type: functionType(
        parameters.map(([, type]) => type),
        code.type,
      ),
    };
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
      case "string": {
        const bytes = new TextEncoder().encode(node.value);
        if (bytes.length > MAX_LITERAL_BYTES) throw new CompileError(node.line, "this string is too long");
        return { text: `(i32.const ${this.unit.constants.string(bytes)})`, type: "string" };
      }
      case "closure":
        return this.#closure(node.line, node.parameters, node.body, scope);
      case "operator": {
        if (node.operator === "++") {
          const [a, b] = [node.left, node.right].map((part) =>
            this.#bind({ text: typed(part, "string"), type: "string" }),
          );
          return {
            text: block(a.setup, b.setup, `(call $string.join ${a.value.text} ${b.value.text})`),
            type: "string",
          };
        }
        const wide = `(i32.${INSTRUCTIONS[node.operator]} ${typed(node.left, "int")} ${typed(node.right, "int")})`;
        return { text: untag(tag(wide)), type: "int" };
      }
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
    const closure = scope.get(name);
    const signature = closure && partsOf(closure.type);
    if (closure && !signature) throw new CompileError(line, `${name} is no function`);
    const builtIn = BUILT_IN.get(name);
    const types =
      signature?.[0] ??
      callee?.parameters.map(([, type]) => type) ??
      builtIn?.[0] ??
      this.#constructorOf(line, name).fields;
    if (operands.length !== types.length) throw new CompileError(line, `${name} takes ${types.length} operands`);
    const bound = operands.map((operand) => this.#bind(this.#expression(operand, scope)));
    const setups = bound.map(({ setup }) => setup);
    const values = bound.map(({ value }, i) => expect(line, value, types[i]));
    if (closure && signature) {
      const type = `${"(param i32) ".repeat(values.length + 1)} (result i32)`;
      return {
        text: block(
          ...setups,
          `(call_indirect ${type} ${values.join(" ")} ${closure.text} ${untag(elementOf(closure.text, 0))})`,
        ),
        type: signature[1],
      };
    }
    if (callee) return { text: block(...setups, `(call $${name} ${values.join(" ")})`), type: callee.result };
    if (builtIn) return { text: block(...setups, builtIn[1](...values)), type: "int" };

    const constructor = this.#constructorOf(line, name);
    if (values.length === 0)
      return {
        text: `(i32.const ${this.unit.constants.object(this.#numberOf(constructor))})`,
        type: constructor.owner,
      };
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
  const unit: Unit = { constants: new Constants(program.constructors.length), closures: [] };
  const functions = program.functions.map((one) => new FunctionEmitter(program, unit).emit(one));
  const table = `(table funcref (elem ${unit.closures.map((_, number) => `$closure.${number}`).join(" ")}))`;
  return wrapModule(program.constructors, unit.constants, [...functions, ...unit.closures, table].join("\n"));
}
