//! Why an instruction is refused, and arithmetic that refuses to overflow.

use pinocchio::error::ProgramError;

/// The custom error codes that a failed transaction shows.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Error {
    /// The instruction is malformed, or has the wrong number of accounts.
    Malformed = 6000,
    /// The election's authority did not sign.
    NotAuthority,
    /// An account has the wrong owner, kind or address, or is not writable.
    WrongAccount,
    /// The election exists.
    Exists,
    /// The election's stage does not allow the instruction.
    WrongStage,
    /// The election's mode does not allow the instruction.
    WrongMode,
    /// A position, sequence number or offset is not the expected one.
    OutOfOrder,
    /// Bytes are not a valid point or scalar.
    BadEncoding,
    /// A weight, total or size is out of range.
    OutOfRange,
    /// Candidates, generators, ballots or totals are missing.
    Incomplete,
    /// The totals do not open the sum of the commitments.
    WrongResult,
    /// Another program made the call.
    CalledByProgram,
}

/// The outcome of anything that can refuse an instruction.
pub type Result<T = ()> = core::result::Result<T, Error>;

impl From<Error> for ProgramError {
    fn from(error: Error) -> Self {
        Self::Custom(error as u32)
    }
}

/// Pinocchio fails only when an account cannot be borrowed, resized or passed on.
impl From<ProgramError> for Error {
    fn from(_: ProgramError) -> Self {
        Self::WrongAccount
    }
}

/// Refuses with `error` unless `condition` holds.
pub fn require(condition: bool, error: Error) -> Result {
    if condition { Ok(()) } else { Err(error) }
}

/// Returns a + b.
pub fn add(a: u64, b: u64) -> Result<u64> {
    a.checked_add(b).ok_or(Error::OutOfRange)
}

/// Returns a − b.
pub fn subtract(a: u64, b: u64) -> Result<u64> {
    a.checked_sub(b).ok_or(Error::OutOfRange)
}

/// Returns a × b, if the factors have at most 64 bits between them.
/// `checked_mul` would need a 128-bit product, which BPF lacks.
pub fn multiply(a: u64, b: u64) -> Result<u64> {
    require(a.leading_zeros().saturating_add(b.leading_zeros()) >= 64, Error::OutOfRange)?;
    Ok(a.wrapping_mul(b))
}

/// Returns `count` + `more`, for counts that are stored in four bytes.
pub fn advance(count: u32, more: usize) -> Result<u32> {
    u32::try_from(add(count.into(), more as u64)?).map_err(|_| Error::OutOfRange)
}
