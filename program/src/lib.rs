//! Records a Narad election on Solana, enforces its stages and checks its result.
//!
//! `docs/solana-program.md` gives the layout of every account and instruction.

#![no_std]

mod accounts;
mod application;
mod codec;
mod curve;
mod error;
mod funds;
mod outcome;
#[allow(unsafe_code)]
mod runtime;
mod state;
mod voting;

use pinocchio::{AccountView, Address};

use accounts::Context;
use codec::Reader;
use error::{Error, Result, require};

const CREATE: u8 = 0;
const ADD_CANDIDATES: u8 = 1;
const REMOVE_CANDIDATE: u8 = 2;
const SET_GENERATORS: u8 = 3;
const OPEN: u8 = 4;
const CAST: u8 = 5;
const CONTINUE: u8 = 6;
const CHECKPOINT: u8 = 7;
const CLOSE: u8 = 8;
const TOTALS: u8 = 9;
const PUBLISH: u8 = 10;
const CANCEL: u8 = 11;
const RECLAIM: u8 = 12;
const SHRINK: u8 = 13;

/// Runs one instruction. If it fails, the cluster undoes all that it changed.
fn process(program: &Address, accounts: &mut [AccountView], data: &[u8]) -> Result {
    require(runtime::is_top_level(), Error::CalledByProgram)?;
    let mut data = Reader::new(data);
    let tag = data.u8()?;
    require(tag <= SHRINK, Error::Malformed)?;

    let (authority, account, voter, system) = match (tag, accounts) {
        (CAST, [authority, election, voter, system]) => (authority, election, Some(voter), Some(system)),
        (CONTINUE | RECLAIM, [authority, election, voter]) => (authority, election, Some(voter), None),
        (CREATE | ADD_CANDIDATES, [authority, election, system]) => (authority, election, None, Some(system)),
        (CAST | CONTINUE | RECLAIM | CREATE | ADD_CANDIDATES, _) => return Err(Error::Malformed),
        (_, [authority, election]) => (authority, election, None, None),
        _ => return Err(Error::Malformed),
    };
    require(system.is_none_or(|system| *system.address() == funds::SYSTEM_PROGRAM), Error::WrongAccount)?;
    let context = &mut Context::new(program, authority, account)?;

    let election = &mut match tag {
        CREATE => application::create(context, &mut data)?,
        _ => context.load_election()?,
    };
    match (tag, voter) {
        (CREATE, _) => Ok(()),
        (ADD_CANDIDATES, _) => application::add_candidates(context, election, data),
        (REMOVE_CANDIDATE, _) => application::remove_candidate(context, election, data),
        (SET_GENERATORS, _) => application::set_generators(context, election, data),
        (OPEN, _) => application::open(election, data),
        (CAST, Some(voter)) => voting::cast(context, election, voter, data),
        (CONTINUE, Some(voter)) => voting::continue_ballot(context, election, voter, data),
        (CHECKPOINT, _) => voting::checkpoint(election, data),
        (CLOSE, _) => voting::close(election, data),
        (TOTALS, _) => outcome::totals(context, election, data),
        (PUBLISH, _) => outcome::publish(election, data),
        (CANCEL, _) => outcome::cancel(election, data),
        // These two only return rent, and are not steps of the election.
        (RECLAIM, Some(voter)) => return outcome::reclaim(context, election, voter, data),
        (SHRINK, _) => return outcome::shrink(context, election, data),
        _ => Err(Error::Malformed),
    }?;
    election.steps = error::add(election.steps, 1)?;
    election.store(context.account)
}
