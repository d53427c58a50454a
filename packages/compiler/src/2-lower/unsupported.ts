// What a refusal says of each thing that is not supported.

const ORDINARY = "Do that in ordinary code, and compile the rest as a library.";

const BY_GLOBAL: readonly (readonly [names: RegExp, instead: string])[] = [
  [/^(Weak)?Map$/, "Use an object with computed keys, or an immutable tree of your own."],
  [/^(Weak)?Set$/, "Use an array with includes, an object with computed keys, or an immutable tree of your own."],
  [/^RegExp$/, "Use the methods of strings, such as indexOf, startsWith and split."],
  [/^Symbol$/, "Use a string, or an object of its own as a marker. To iterate, give an array."],
  [/^BigInt/, "Use numbers, or an array of digits."],
  [/Array$|^ArrayBuffer$|^DataView$/, "Use an array of numbers."],
  [/^Intl$/, "Locales are not compiled. Compare strings with <, and format numbers with toFixed."],
  [/^structuredClone$/, "Values never change, so share them without copying."],
];

export function unknownName(name: string): string {
  if (!(name in globalThis) && !["arguments", "require", "module", "exports", "__dirname", "__filename"].includes(name))
    return `${name} is not defined. Declare it, or import it.`;
  if (name === "arguments") return "arguments is not supported. Use a rest parameter.";
  return `${name} is not supported. ${BY_GLOBAL.find(([names]) => names.test(name))?.[1] ?? ORDINARY}`;
}

const BY_MEMBER: readonly (readonly [names: RegExp, instead: string])[] = [
  [/locale|^normalize$/i, "Locales are not compiled. Compare strings with <, and format numbers with toFixed."],
  [/^(match|matchAll|search)$/, "It needs a regular expression. Use indexOf, startsWith or split."],
  [/^(entries|keys|values)$/, "An iterator can only be used up at once, by for…of, a spread or Array.from."],
  [/^(prototype|__proto__|[gs]etPrototypeOf|create|define\w+)$/, "Use a class."],
  [
    /^(push|pop|shift|unshift|splice|sort|reverse|fill|copyWithin|assign)$/,
    "Call it directly, by its name, on what it is to change.",
  ],
];

/** @param owner What has the member on Node, such as "Math" or "a string". */
export function unknownMember(owner: string, name: string): string {
  return `${name} of ${owner} is not supported. ${BY_MEMBER.find(([names]) => names.test(name))?.[1] ?? ORDINARY}`;
}

export const Unsupported = Object.freeze({
  chainCall: "An optional chain in parentheses cannot be called. Write a?.b() or a!.b().",
  enumMember: "This member needs a value, because the one before it is no constant number.",
  async: `async and await are not supported. ${ORDINARY}`,
  generator: "Generators are not supported. Return an array, or a list whose rest is a function.",
  regularExpression:
    "Regular expressions are not supported. Use the methods of strings, such as indexOf, startsWith and split.",
  bigint: "BigInt is not supported. Use numbers, or an array of digits.",
  taggedTemplate: "Tagged templates are not supported. Call the function with an array of strings.",
  setter: "Setters are not supported, since objects do not change. Write a method that returns a changed copy.",
  literalGetter: "A getter in an object literal is not supported. Write a method, or a class.",
  literalPrototype: "An object literal cannot have a prototype. Use a class.",
  namespace: "Namespaces are not supported. Use a module, or an object.",
  namespaceValue: "A module cannot be used as a value. Name its members, as in module.member.",
  decorator: "Decorators are not supported. Call the function yourself.",
  using: "using is not supported. Use try and finally.",
  computedMember:
    "A member of a class needs a plain name. To make something iterable, give it a method that returns an array.",
  base: "A class can extend only a class that is named here, or a built-in error. Name the class, or hold the value in a field.",
  localClass: "A class cannot be declared where that may run several times. Move it to the top of the module.",
  superCall: "super(…) must be a statement of the constructor itself, and come before any use of this. Move it there.",
  superMember: "super can only name a member of a base class. Write super.name in a method of a class.",
  constructorResult: "A constructor cannot return a value. Use a static method.",
  closureInFor:
    "A function at the start of a for cannot use a variable of that loop which changes. Declare both before the loop.",
  moduleThis: "this has no value outside a function. Use a variable.",
  staticWrite:
    "Only a static field that a class has declared can be written, through that class's own name. Declare it, or use a variable.",
  fixedName: "The name of a function, a class, an enum or an import cannot be assigned to. Use a variable of its own.",
  syntax: "This syntax is not supported. Write it with plain functions, objects and arrays.",
});
