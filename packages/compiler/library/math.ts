import * as own from "./intrinsics.js";

export class MathClass {
  static readonly E: number = 2.718281828459045;
  static readonly LN10: number = 2.302585092994046;
  static readonly LN2: number = 0.6931471805599453;
  static readonly LOG10E: number = 0.4342944819032518;
  static readonly LOG2E: number = 1.4426950408889634;
  static readonly PI: number = 3.141592653589793;
  static readonly SQRT1_2: number = 0.7071067811865476;
  static readonly SQRT2: number = 1.4142135623730951;

  static abs(x: number): number {
    return own.abs(+x);
  }

  static ceil(x: number): number {
    return own.ceil(+x);
  }

  static floor(x: number): number {
    return own.floor(+x);
  }

  static trunc(x: number): number {
    return own.trunc(+x);
  }

  static sqrt(x: number): number {
    return own.sqrt(+x);
  }

  static cbrt(x: number): number {
    return own.cbrt(+x);
  }

  static fround(x: number): number {
    return own.fround(+x);
  }

  static sin(x: number): number {
    return own.sin(+x);
  }

  static cos(x: number): number {
    return own.cos(+x);
  }

  static tan(x: number): number {
    return own.tan(+x);
  }

  static asin(x: number): number {
    return own.asin(+x);
  }

  static acos(x: number): number {
    return own.acos(+x);
  }

  static atan(x: number): number {
    return own.atan(+x);
  }

  static sinh(x: number): number {
    return own.sinh(+x);
  }

  static cosh(x: number): number {
    return own.cosh(+x);
  }

  static tanh(x: number): number {
    return own.tanh(+x);
  }

  static asinh(x: number): number {
    return own.asinh(+x);
  }

  static acosh(x: number): number {
    return own.acosh(+x);
  }

  static atanh(x: number): number {
    return own.atanh(+x);
  }

  static exp(x: number): number {
    return own.exp(+x);
  }

  static expm1(x: number): number {
    return own.expm1(+x);
  }

  static log(x: number): number {
    return own.log(+x);
  }

  static log2(x: number): number {
    return own.log2(+x);
  }

  static log10(x: number): number {
    return own.log10(+x);
  }

  static log1p(x: number): number {
    return own.log1p(+x);
  }

  static atan2(y: number, x: number): number {
    return own.atan2(+y, +x);
  }

  static pow(base: number, exponent: number): number {
    return base ** exponent;
  }

  static imul(a: number, b: number): number {
    return own.imul(a | 0, b | 0);
  }

  static clz32(x: number): number {
    return own.clz32(x | 0);
  }

  static random(): number {
    return own.random();
  }

  static round(x: number): number {
    const number = +x;
    const up = own.ceil(number);
    return up - 0.5 > number ? up - 1 : up;
  }

  static sign(x: number): number {
    const number = +x;
    return number > 0 ? 1 : number < 0 ? -1 : number;
  }

  /** @clone */
  static max(...values: number[]): number {
    let most = -Infinity;
    for (const value of values) most = own.larger(most, value);
    return most;
  }

  /** @clone */
  static min(...values: number[]): number {
    let least = Infinity;
    for (const value of values) least = own.smaller(least, value);
    return least;
  }

  /**
   * Scaled by the largest, and with Kahan's summation, as V8 does it.
   * @clone
   */
  static hypot(...values: number[]): number {
    let [largest, hasNaN, sum, lost] = [0, false, 0, 0];
    for (const value of values) {
      const size = own.abs(+value);
      if (size !== size) hasNaN = true;
      else if (size > largest) largest = size;
    }
    if (largest === Infinity) return Infinity;
    if (hasNaN || largest === 0) return hasNaN ? NaN : 0;
    for (const value of values) {
      const term = (value / largest) * (value / largest) - lost;
      lost = sum + term - sum - term;
      sum += term;
    }
    return own.sqrt(sum) * largest;
  }
}
