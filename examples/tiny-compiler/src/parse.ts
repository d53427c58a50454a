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
} from "./syntax.js";

const TOKEN = /#.*|"[^"]*"|\w+|==|=>|\+\+|\S/g;
/** From the loosest to the tightest. */
const OPERATORS = [
  ["==", "<"],
  ["+", "-", "++"],
  ["*", "/", "%"],
];

class Parser {
  readonly #tokens: { readonly text: string; readonly line: number }[];
  #at: number = 0;

  constructor(source: string) {
    const lines = source.split("\n");
    const tokens = lines.flatMap((text, i) => (text.match(TOKEN) ?? []).map((text) => ({ text, line: i + 1 })));
    this.#tokens = [...tokens.filter(({ text }) => !text.startsWith("#")), { text: "", line: lines.length }];
  }

  program(): Program {
    const [constructors, functions]: [Constructor[], FunctionDeclaration[]] = [[], []];
    while (this.#next.text !== "") {
      if (this.#accept("data")) constructors.push(...this.#data());
      else functions.push(this.#function());
    }
    return { constructors, functions };
  }

  get #next(): { readonly text: string; readonly line: number } {
    return this.#tokens[this.#at];
  }

  #accept(text: string): boolean {
    return this.#next.text === text && ++this.#at > 0;
  }

  #fail(expected: string): never {
    throw new CompileError(this.#next.line, `expected ${expected}, but found ${JSON.stringify(this.#next.text)}`);
  }

  /** Takes a token, and then what follows it. */
  #after<T>(text: string, parse: () => T): T {
    return this.#accept(text) ? parse() : this.#fail(`"${text}"`);
  }

  #separated<T>(separator: string, parse: () => T): T[] {
    const items = [parse()];
    while (this.#accept(separator)) items.push(parse());
    return items;
  }

  /** Items in parentheses, or none. */
  #list<T>(parse: () => T): T[] {
    if (!this.#accept("(")) return [];
    const items = this.#separated(",", parse);
    return this.#after(")", () => items);
  }

  readonly #name = (): string =>
    /^[A-Za-z]/.test(this.#next.text) ? this.#tokens[this.#at++].text : this.#fail("a name");

  readonly #type = (): TypeName =>
    this.#accept("fn") ? functionType(this.#parameters(this.#type), this.#after(":", this.#type)) : this.#name();

  readonly #parameter = (): Parameter => [this.#name(), this.#after(":", this.#type)];

  /** A closure has at least one. */
  #parameters<T>(parse: () => T): T[] {
    return this.#next.text === "(" ? this.#list(parse) : this.#fail('"("');
  }

  #data(): Constructor[] {
    const owner = this.#name();
    return this.#after("=", () =>
      this.#separated("|", () => ({ owner, name: this.#name(), fields: this.#list(this.#type) })),
    );
  }

  #function(): FunctionDeclaration {
    const { line } = this.#next;
    const name = this.#after("fn", this.#name);
    const parameters = this.#list(this.#parameter);
    return { name, line, parameters, result: this.#after(":", this.#type), body: this.#after("=", this.#expression) };
  }

  readonly #expression = (): Expression => this.#operators(0);

  #operators(level: number): Expression {
    if (level === OPERATORS.length) return this.#primary();
    let left = this.#operators(level + 1);
    while (OPERATORS[level].includes(this.#next.text)) {
      const { text: operator, line } = this.#tokens[this.#at++];
      left = { kind: "operator", line, operator, left, right: this.#operators(level + 1) };
    }
    return left;
  }

  #primary(): Expression {
    const { text, line } = this.#next;
    const expression = this.#expression;
    if (/^\d{1,9}$/.test(text)) return this.#after(text, () => ({ kind: "number", line, value: Number(text) }));
    if (/^".*"$/.test(text)) return this.#after(text, () => ({ kind: "string", line, value: text.slice(1, -1) }));
    if (this.#accept("fn"))
      return {
        kind: "closure",
        line,
        parameters: this.#parameters(this.#parameter),
        body: this.#after("=>", expression),
      };
    if (this.#accept("if")) {
      return {
        kind: "if",
        line,
        test: expression(),
        then: this.#after("then", expression),
        otherwise: this.#after("else", expression),
      };
    }
    if (this.#accept("let")) {
      return {
        kind: "let",
        line,
        name: this.#name(),
        value: this.#after("=", expression),
        body: this.#after("in", expression),
      };
    }
    if (this.#accept("match")) {
      const subject = expression();
      const arm = (): Arm => ({
        constructor: this.#name(),
        names: this.#list(this.#name),
        body: this.#after("=>", expression),
      });
      const arms = this.#after("{", () => this.#separated(",", arm));
      return this.#after("}", () => ({ kind: "match", line, subject, arms }));
    }
    if (!this.#accept("(")) return { kind: "name", line, name: this.#name(), operands: this.#list(expression) };
    const inner = expression();
    return this.#after(")", () => inner);
  }
}

export function parse(source: string): Program {
  return new Parser(source).program();
}
