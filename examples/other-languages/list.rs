// A guest in Rust, with one type. `run(n)` builds a list of n cells a hundred times, and returns the last one's sum.
#![no_std]

use core::ptr::null;

#[repr(C)]
struct Cell { header: u32, next: *const Cell, value: u32 } // The references come before the other words.

#[repr(C)]
struct Cursor { next: *mut Cell, limit: *mut Cell }
#[repr(C)]
struct Row { name: *const u8, variant: *const u8, refs: u32, words: u32, cursor: *mut Cursor, slot_bytes: u32 }
#[repr(C)]
struct Descriptor { version: u32, types: *mut Row, count: u32, start: *const u8, end: *const u8, flags: u32, cursors: *mut [u32; 1024] }

unsafe extern "C" { static __global_base: u8; static __data_end: u8; }
#[link(wasm_import_module = "catalpa")]
unsafe extern "C" { fn refill(number: u32); }

static mut CURSORS: [u32; 1024] = [0; 1024];
static mut ROW: Row = Row { name: c"Cell".as_ptr().cast(), variant: null(), refs: 1, words: 1, cursor: 0 as _, slot_bytes: 0 };
static mut DESCRIPTOR: Descriptor = Descriptor {
    version: 3, types: &raw mut ROW, count: 1, start: &raw const __global_base, end: &raw const __data_end, flags: 1, cursors: &raw mut CURSORS,
};

#[unsafe(no_mangle)]
extern "C" fn catalpa_guest() -> *const Descriptor { &raw const DESCRIPTOR }
#[unsafe(no_mangle)]
extern "C" fn catalpa_unprepared() {}

fn cons(value: u32, next: *const Cell) -> *const Cell {
    unsafe {
        let cursor = ROW.cursor;
        if (*cursor).next == (*cursor).limit { refill(1) }
        let cell = (*cursor).next;
        (*cursor).next = cell.byte_add(ROW.slot_bytes as usize);
        cell.write(Cell { header: 1 << 3, next, value });
        cell
    }
}

#[unsafe(no_mangle)]
extern "C" fn run(size: u32) -> u32 {
    let mut list = null();
    for _ in 0..100 { list = (0..size).fold(null(), |next, i| cons(i, next)); }
    let mut sum = 0u32;
    while let Some(cell) = unsafe { list.as_ref() } { (sum, list) = (sum.wrapping_add(cell.value), cell.next); }
    sum
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! { core::arch::wasm32::unreachable() }
