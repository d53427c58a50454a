import { Fit, type FlatForm, type Item, type Part, type Runtime } from "../../contract/codec.js";
import { declare } from "../../contract/declaration.js";
import { Mismatch, mustBe } from "../../contract/errors.js";
import type { FlatReader, FlatWriter } from "../../memory/flat-bytes.js";
import { FloatCodec } from "../scalars/codec.js";
import type { ScalarType } from "../scalars/type.js";

const BYTES = 8;
const { getTime } = Date.prototype;

/** The time of a `Date` of any class or realm, which is NaN if it is invalid. Undefined for anything else. */
export function timeOf(input: unknown): number | undefined {
  if (!(input instanceof Date) && Object.prototype.toString.call(input) !== "[object Date]") return undefined;
  try {
    return getTime.call(input);
  } catch {
    // A proxy has no time of its own.
    return undefined;
  }
}

class DateForm implements FlatForm {
  write(input: unknown, to: FlatWriter): boolean {
    const time = timeOf(input) ?? NaN;
    if (Number.isNaN(time) || !to.hasRoom(BYTES)) return to.stop(input);
    to.view.setFloat64(to.take(BYTES), time, true);
    return true;
  }

  read(from: FlatReader): Date {
    return new Date(this.readPart(from) as number);
  }

  readPart(from: FlatReader): Part {
    return from.view.getFloat64(from.take(BYTES), true);
  }

  skip(from: FlatReader): void {
    from.at += BYTES;
  }
}

/** Its item is the milliseconds since 1970. */
class DateCodec extends FloatCodec {
  constructor(runtime: Runtime) {
    super(runtime, "date");
  }

  override fit(input: unknown): Fit {
    return timeOf(input) === undefined ? Fit.No : Fit.Yes;
  }

  override pack(input: unknown): Item {
    const time = timeOf(input);
    if (time === undefined) throw mustBe("a Date", input);
    if (Number.isNaN(time)) throw new Mismatch("is an invalid Date");
    return time;
  }

  override unpack(item: Item): Date {
    return new Date(item as number);
  }

  override view(item: Item): Date {
    return this.unpack(item);
  }

  protected override createFlatForm(): FlatForm {
    return new DateForm();
  }
}

/** A valid `Date`. Each read gives a new one. */
export const date: ScalarType<Date> = declare("date", (runtime) => new DateCodec(runtime));
