//! The instructions that record ballots and checkpoints, and close the voting.
//!
//! Trackers and ciphertexts stay in the transactions. Accounts keep only what the checks need.

use pinocchio::AccountView;

use crate::accounts::Context;
use crate::codec::Reader;
use crate::curve;
use crate::error::{Error, Result, add, advance, require, subtract};
use crate::state::{Checkpoint, Election, Mode, Stage, Voter};

/// The total weight stays below this, so that no total can reach 2^63.
const WEIGHT_LIMIT: u64 = 1 << 46;

/// The sequence number of a credential's first ballot.
const FIRST: u32 = 1;

/// `Cast`: begins a ballot, and puts its commitment in the place of the credential's last one.
pub fn cast(context: &Context, election: &mut Election, account: &mut AccountView, mut data: Reader) -> Result {
    let credential = data.bytes()?;
    let voter = Voter { sequence: data.u32()?, weight: data.u64()?, commitment: *data.bytes()?, received: 0 };
    let _tracker = data.bytes::<32>()?;
    election.require_stage(Stage::Voting)?;
    election.require_ballots_mode()?;

    let replaced = match context.load_or_create_voter(account, credential)? {
        Some(last) => {
            require(voter.sequence == advance(last.sequence, 1)?, Error::OutOfOrder)?;
            require(last.received == election.ciphertext_bytes, Error::Incomplete)?;
            require(voter.weight == last.weight, Error::OutOfRange)?;
            last.commitment
        }
        None => {
            require(voter.sequence == FIRST, Error::OutOfOrder)?;
            require(voter.weight > 0, Error::OutOfRange)?;
            weight_with(election, &voter)?;
            curve::IDENTITY
        }
    };
    let change = curve::subtract(&voter.commitment, &replaced)?;
    election.sum = curve::add_multiple(&election.sum, &curve::scalar(voter.weight), &change)?;
    election.unfinished = add(election.unfinished, 1)?;
    receive(election, voter, data.remaining(), account)
}

/// `Continue`: takes more of an unfinished ballot's ciphertexts.
pub fn continue_ballot(
    context: &Context,
    election: &mut Election,
    account: &mut AccountView,
    mut data: Reader,
) -> Result {
    let (credential, sequence, offset) = (data.bytes()?, data.u32()?, data.u32()?);
    // Without a new byte, a whole ballot would be counted again.
    require(data.remaining() > 0, Error::Malformed)?;
    election.require_stage(Stage::Voting)?;
    election.require_ballots_mode()?;
    let voter = context.load_voter(account, credential)?;
    require(sequence == voter.sequence && offset == voter.received, Error::OutOfOrder)?;
    receive(election, voter, data.remaining(), account)
}

/// Notes `bytes` more ciphertext bytes, and counts the ballot if they make it whole.
fn receive(election: &mut Election, mut voter: Voter, bytes: usize, account: &mut AccountView) -> Result {
    voter.received = advance(voter.received, bytes)?;
    require(voter.received <= election.ciphertext_bytes, Error::OutOfRange)?;
    if voter.received == election.ciphertext_bytes {
        election.unfinished = subtract(election.unfinished, 1)?;
        election.casts = add(election.casts, 1)?;
        if voter.sequence == FIRST {
            election.ballots = add(election.ballots, 1)?;
            election.weight = weight_with(election, &voter)?;
        }
    }
    voter.store(account)
}

/// Returns the total weight with that of one more voter.
fn weight_with(election: &Election, voter: &Voter) -> Result<u64> {
    let weight = add(election.weight, voter.weight)?;
    require(weight < WEIGHT_LIMIT, Error::OutOfRange)?;
    Ok(weight)
}

/// `Checkpoint`: records a longer log.
pub fn checkpoint(election: &mut Election, mut data: Reader) -> Result {
    let log = Checkpoint::read(&mut data)?;
    data.end()?;
    require(matches!(election.stage, Stage::Voting | Stage::Closed), Error::WrongStage)?;
    election.log.grow(log)
}

/// `Close`: ends the voting, once every ballot is whole on chain.
pub fn close(election: &mut Election, mut data: Reader) -> Result {
    let (casts, log) = (data.u64()?, Checkpoint::read(&mut data)?);
    data.end()?;
    election.require_stage(Stage::Voting)?;
    if election.mode == Mode::Ballots {
        require(casts == election.casts && election.unfinished == 0, Error::Incomplete)?;
    }
    election.stage = Stage::Closed;
    election.log.grow(log)
}
