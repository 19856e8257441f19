//! The entry point and the system calls that Pinocchio does not wrap.
//! This is the only module with unsafe code.

use pinocchio::{AccountView, Address, ProgramResult};
use solana_define_syscall::definitions as syscalls;

const RISTRETTO255: u64 = 1;

// Accounts beyond the limit are skipped. No instruction takes over four, so a fifth shows a surplus.
pinocchio::program_entrypoint!(run, 5);

fn run(program: &Address, accounts: &mut [AccountView], data: &[u8]) -> ProgramResult {
    Ok(crate::process(program, accounts, data)?)
}

/// Stops without a message, which keeps source paths out of the binary.
#[cfg(target_arch = "bpf")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    // SAFETY: the call takes no arguments.
    unsafe { syscalls::abort() }
}

/// Reports whether the transaction itself, and not another program, made the call.
pub fn is_top_level() -> bool {
    // SAFETY: the call takes no arguments.
    unsafe { syscalls::sol_get_stack_height() == 1 }
}

/// Reports whether `point` encodes an element of ristretto255.
pub fn is_point(point: &[u8; 32]) -> bool {
    // SAFETY: the call reads 32 bytes, and does not use its last argument.
    unsafe { syscalls::sol_curve_validate_point(RISTRETTO255, point.as_ptr(), &mut 0) == 0 }
}

/// An operation of ristretto255, by the runtime's number for it.
pub enum Operation {
    /// Point + point.
    Add = 0,
    /// Point − point.
    Subtract = 1,
    /// Scalar · point.
    Multiply = 2,
}

/// Applies `operation`, unless an operand is not canonically encoded.
pub fn group_operation(operation: Operation, left: &[u8; 32], right: &[u8; 32]) -> Option<[u8; 32]> {
    let mut result = [0; 32];
    // SAFETY: the call reads 32 bytes of each operand, and writes 32 to `result`.
    let status = unsafe {
        syscalls::sol_curve_group_op(RISTRETTO255, operation as u64, left.as_ptr(), right.as_ptr(), result.as_mut_ptr())
    };
    (status == 0).then_some(result)
}
