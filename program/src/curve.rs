//! Arithmetic on ristretto255. Encodings are canonical, so equal points have equal bytes.

use crate::error::{Error, Result, require};
use crate::runtime::{Operation, group_operation, is_point};

/// An encoded point.
pub type Point = [u8; 32];

/// An encoded scalar.
pub type Scalar = [u8; 32];

/// The neutral element.
pub const IDENTITY: Point = [0; 32];

/// Checks that `point` is a valid encoding.
pub fn validate(point: &Point) -> Result {
    require(is_point(point), Error::BadEncoding)
}

/// Encodes `number` as a scalar.
pub fn scalar(number: u64) -> Scalar {
    let mut scalar = [0; 32];
    scalar[..8].copy_from_slice(&number.to_le_bytes());
    scalar
}

/// Returns a − b.
pub fn subtract(a: &Point, b: &Point) -> Result<Point> {
    group_operation(Operation::Subtract, a, b).ok_or(Error::BadEncoding)
}

/// Returns sum + factor·point.
pub fn add_multiple(sum: &Point, factor: &Scalar, point: &Point) -> Result<Point> {
    group_operation(Operation::Multiply, factor, point)
        .and_then(|multiple| group_operation(Operation::Add, sum, &multiple))
        .ok_or(Error::BadEncoding)
}
