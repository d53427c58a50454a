// A guest in Zig, with one type. `run(n)` builds a list of n cells a hundred times, and returns the last one's sum.

const Cell = extern struct { header: u32 = 1 << 3, next: ?*const Cell, value: u32 }; // The references come before the other words.

const Cursor = extern struct { next: usize, limit: usize };
const Row = extern struct { name: [*:0]const u8, variant: usize = 0, refs: u32, words: u32, cursor: ?*Cursor = null, slot_bytes: u32 = 0 };
const Descriptor = extern struct { version: u32 = 3, types: *Row, count: u32, start: *const u8, end: *const u8, flags: u32 = 1, cursors: *[1024]u32 };

extern const __global_base: u8;
extern const __data_end: u8;
extern "catalpa" fn refill(number: u32) void;

var cursors: [1024]u32 = @splat(0);
var row: Row = .{ .name = "Cell", .refs = 1, .words = 1 };
var descriptor: Descriptor = undefined;

export fn catalpa_guest() *const Descriptor {
    descriptor = .{ .types = &row, .count = 1, .start = &__global_base, .end = &__data_end, .cursors = &cursors };
    return &descriptor;
}
export fn catalpa_unprepared() void {}

fn cons(value: u32, next: ?*const Cell) *const Cell {
    const cursor = row.cursor.?;
    if (cursor.next == cursor.limit) refill(1);
    const cell: *Cell = @ptrFromInt(cursor.next);
    cursor.next += row.slot_bytes;
    cell.* = .{ .next = next, .value = value };
    return cell;
}

export fn run(size: u32) u32 {
    var list: ?*const Cell = null;
    for (0..100) |_| {
        list = null;
        for (0..size) |i| list = cons(i, list);
    }
    var sum: u32 = 0;
    while (list) |cell| : (list = cell.next) sum +%= cell.value;
    return sum;
}
