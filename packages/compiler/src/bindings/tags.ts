/**
 * A value crosses between a compiled library and its caller as a stream of numbers, of which the first is one of these. A number then has
 * its value, and a text its length and its units. An array has its length and its elements. An object has the count of its properties,
 * and each one's key and value. An error has its name and its message, and then an object. A handle has its place among the kept values.
 */
export enum Tag {
  Undefined,
  Null,
  False,
  True,
  Number,
  Text,
  Array,
  Hole,
  Object,
  Error,
  Function,
  Handle,
}
