abstract class Animal {
  static count = 0;
  static readonly names: string[] = [];
  #secret = 42;
  legs = 4;
  nickname?: string;
  constructor(
    public readonly name: string,
    protected sound = "...",
  ) {
    Animal.count++;
    Animal.names.push(name);
    if (name.length > 3) this.nickname = name.slice(0, 3);
  }
  abstract kind(): string;
  get title(): string {
    return `${this.name} the ${this.kind()}`;
  }
  speak(): string {
    return `${this.title} says ${this.sound}`;
  }
  static knows(value: object): boolean {
    return #secret in value;
  }
  secret(other: Animal): number {
    return this.#secret + other.#secret;
  }
  toString(): string {
    return `<${this.name}>`;
  }
}
class Dog extends Animal {
  constructor(
    name: string,
    readonly tricks: string[] = [],
  ) {
    super(name, "woof");
  }
  kind() {
    return "dog";
  }
  override speak() {
    return `${super.speak()}!`;
  }
  static create() {
    return new this("Made");
  }
}
class Bird extends Animal {
  override legs = 2;
  kind() {
    return "bird";
  }
}
class Puppy extends Dog {}
const animals = [new Dog("Rex", ["sit"]), new Bird("Tweety"), new Puppy("Bit"), Puppy.create()];
for (const animal of animals)
  console.log(
    animal.speak(),
    animal.legs,
    animal instanceof Dog,
    animal instanceof Object,
    animal.constructor.name,
    animal.constructor === Dog,
    `${animal}`,
    animal,
    { ...animal },
  );
console.log(
  Animal.count,
  Puppy.count,
  Animal.names.join(),
  Animal.knows(animals[0]),
  Animal.knows({}),
  animals[0].secret(animals[1]),
  Puppy,
  typeof Dog,
  (animals[0] as any)["ti" + "tle"],
);
try {
  animals[0].secret({} as any);
} catch (error) {
  console.log(error instanceof TypeError);
}
try {
  const speak = animals[1].speak;
  speak();
} catch (error) {
  console.log(error instanceof TypeError);
}
console.log(animals[1].speak.call(animals[0]), animals[1].speak.bind(animals[2])(), Math.max.apply(null, [1, 5, 2]));

class Stack<T> {
  private constructor(
    private readonly top?: T,
    private readonly below?: Stack<T>,
    readonly size = 0,
  ) {}
  static readonly empty = new Stack<any>();
  push(item: T): Stack<T> {
    return new Stack(item, this, this.size + 1);
  }
  pop(): [T | undefined, Stack<T>] {
    return [this.top, this.below ?? this];
  }
  toArray(): T[] {
    const all: T[] = [];
    const visit = (at: Stack<T>): void => {
      if (at.below) {
        all.push(at.top as T);
        visit(at.below);
      }
    };
    visit(this);
    return all;
  }
}
const stack = Stack.empty.push(1).push("two");
console.log(stack.push(3).toArray(), stack.pop()[0], stack.size, Stack.empty.pop()[1] === Stack.empty);

class ValidationError extends Error {
  constructor(
    readonly field: string,
    cause?: unknown,
  ) {
    super(`${field} is wrong`, { cause });
    this.name = new.target.name;
  }
}
class Missing extends ValidationError {}
class Plain extends RangeError {}
for (const thrown of [
  new Missing("age", 7),
  new Plain("far"),
  new Error(),
  TypeError("t"),
  "text",
  5,
  { code: 1 },
  null,
]) {
  try {
    throw thrown;
  } catch (error: any) {
    console.log(
      error instanceof Error,
      error instanceof ValidationError,
      error instanceof RangeError,
      error?.name,
      error?.message,
      error?.cause,
      String(error),
      JSON.stringify(error),
      typeof error?.stack,
    );
  }
}

class Colour {
  static readonly Red = "r";
  static Mixed = [1, 2];
  static #secret = 0;
  static peek() {
    return Colour.#secret;
  }
  get code() {
    return 1;
  }
}
class Shade extends Colour {
  static Dark = true;
  tryBoth() {
    return [super.toString?.(), super.missing?.()];
  }
}
console.log(Colour, Shade, [[[[Shade]]]], Object.keys(Colour), Object.values(Shade), { ...Colour }, [].constructor);
console.log(
  ["Red", "peek", "Dark", "code"].map((key) => Object.hasOwn(Colour, key)),
  Object.keys(Math),
  new Shade().tryBoth(),
);
console.log(JSON.stringify(new Error("x"), ["name", "message"]), JSON.stringify(new Colour(), ["code"]));
