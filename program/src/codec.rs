//! Reads and writes little-endian fields one after another.

use crate::error::{Error, Result, require};

/// The bytes that are still to be read.
pub struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    /// Starts at the first of `bytes`.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    /// Takes the next `N` bytes.
    pub fn bytes<const N: usize>(&mut self) -> Result<&'a [u8; N]> {
        let (field, rest) = self.0.split_first_chunk().ok_or(Error::Malformed)?;
        self.0 = rest;
        Ok(field)
    }

    /// Takes one byte.
    pub fn u8(&mut self) -> Result<u8> {
        self.bytes().copied().map(u8::from_le_bytes)
    }

    /// Takes a number of four bytes.
    pub fn u32(&mut self) -> Result<u32> {
        self.bytes().copied().map(u32::from_le_bytes)
    }

    /// Takes a number of eight bytes.
    pub fn u64(&mut self) -> Result<u64> {
        self.bytes().copied().map(u64::from_le_bytes)
    }

    /// Takes all that is left, which must be one or more items of `N` bytes.
    pub fn items<const N: usize>(self) -> Result<&'a [[u8; N]]> {
        let (items, rest) = self.0.as_chunks();
        require(!items.is_empty() && rest.is_empty(), Error::Malformed)?;
        Ok(items)
    }

    /// Returns how many bytes are left.
    pub fn remaining(&self) -> usize {
        self.0.len()
    }

    /// Checks that nothing is left.
    pub fn end(&self) -> Result {
        require(self.0.is_empty(), Error::Malformed)
    }
}

/// The bytes that are still to be written.
pub struct Writer<'a>(&'a mut [u8]);

impl<'a> Writer<'a> {
    /// Starts at the first of `bytes`.
    pub fn new(bytes: &'a mut [u8]) -> Self {
        Self(bytes)
    }

    /// Writes the next field.
    pub fn put<const N: usize>(&mut self, value: [u8; N]) -> Result {
        let (field, rest) = core::mem::take(&mut self.0).split_first_chunk_mut().ok_or(Error::WrongAccount)?;
        *field = value;
        self.0 = rest;
        Ok(())
    }
}
