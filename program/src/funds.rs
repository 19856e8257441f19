//! Rent, and the calls to the system program.

use pinocchio::cpi::{Signer, invoke, invoke_signed};
use pinocchio::instruction::{InstructionAccount, InstructionView};
use pinocchio::sysvars::get_sysvar;
use pinocchio::sysvars::rent::{ACCOUNT_STORAGE_OVERHEAD, RENT_ID};
use pinocchio::{AccountView, Address, Resize};

use crate::codec::{Reader, Writer};
use crate::error::{Error, Result, add, multiply, subtract};

/// The owner of wallets and of unused addresses.
pub const SYSTEM_PROGRAM: Address = Address::new_from_array([0; 32]);

const ASSIGN: u32 = 1;
const TRANSFER: u32 = 2;
const ALLOCATE: u32 = 8;

/// Returns the balance that exempts an account of `size` bytes from rent on this cluster.
///
/// Pinocchio's `Rent` takes the exemption threshold to be 1, so it gives half of what is
/// needed where the threshold is still 2.
fn minimum_balance(size: usize) -> Result<u64> {
    const ONE: u64 = 1f64.to_bits();
    const TWO: u64 = 2f64.to_bits();
    let mut sysvar = [0; 16];
    get_sysvar(&mut sysvar, &RENT_ID, 0)?;
    let mut sysvar = Reader::new(&sysvar);
    let rent = multiply(sysvar.u64()?, add(ACCOUNT_STORAGE_OVERHEAD, size as u64)?)?;
    // BPF has no floating point, but positive floats are ordered as their bits are.
    match sysvar.u64()? {
        ..=ONE => Ok(rent),
        threshold if threshold <= TWO => add(rent, rent),
        _ => Err(Error::OutOfRange),
    }
}

/// Has `payer` send what `account` lacks to hold `size` bytes.
pub fn pay_rent(payer: &AccountView, account: &AccountView, size: usize) -> Result {
    let lacking = minimum_balance(size)?.saturating_sub(account.lamports());
    if lacking == 0 {
        return Ok(());
    }
    let data = &system_data::<8, 12>(TRANSFER, lacking.to_le_bytes())?;
    let accounts =
        &[InstructionAccount::writable_signer(payer.address()), InstructionAccount::writable(account.address())];
    Ok(invoke(&InstructionView { program_id: &SYSTEM_PROGRAM, accounts, data }, &[payer, account])?)
}

/// Gives an unused address `size` bytes of zeros.
pub fn allocate(account: &AccountView, size: usize, signers: &[Signer]) -> Result {
    call_as(account, &system_data::<8, 12>(ALLOCATE, (size as u64).to_le_bytes())?, signers)
}

/// Hands an unused address to `owner`.
pub fn assign(account: &AccountView, owner: &Address, signers: &[Signer]) -> Result {
    call_as(account, &system_data::<32, 36>(ASSIGN, owner.to_bytes())?, signers)
}

/// Cuts `account` to `size` bytes, and pays `recipient` all that it no longer needs.
pub fn shrink(account: &mut AccountView, size: usize, recipient: &mut AccountView) -> Result {
    account.resize(size)?;
    let surplus = account.lamports().saturating_sub(minimum_balance(size)?);
    pay(account, recipient, surplus)
}

/// Closes `account`, and pays `recipient` its balance.
pub fn close(account: &mut AccountView, recipient: &mut AccountView) -> Result {
    pay(account, recipient, account.lamports())?;
    Ok(account.close()?)
}

fn pay(from: &mut AccountView, to: &mut AccountView, lamports: u64) -> Result {
    from.set_lamports(subtract(from.lamports(), lamports)?);
    to.set_lamports(add(to.lamports(), lamports)?);
    Ok(())
}

/// Encodes an instruction of the system program that has one argument.
fn system_data<const ARGUMENT: usize, const SIZE: usize>(tag: u32, argument: [u8; ARGUMENT]) -> Result<[u8; SIZE]> {
    let mut data = [0; SIZE];
    let mut writer = Writer::new(&mut data);
    writer.put(tag.to_le_bytes())?;
    writer.put(argument)?;
    Ok(data)
}

/// Calls the system program in the name of a program-derived address.
fn call_as(account: &AccountView, data: &[u8], signers: &[Signer]) -> Result {
    let accounts = &[InstructionAccount::writable_signer(account.address())];
    Ok(invoke_signed(&InstructionView { program_id: &SYSTEM_PROGRAM, accounts, data }, &[account], signers)?)
}
