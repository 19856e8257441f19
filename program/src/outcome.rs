//! The instructions that end an election, and return its rent afterwards.

use pinocchio::AccountView;

use crate::accounts::Context;
use crate::codec::Reader;
use crate::error::{Error, Result, advance, multiply, require};
use crate::state::{Checkpoint, Election, Mode, Slot, Stage};
use crate::{curve, funds};

/// The most totals in one instruction, which keeps it within the default compute budget.
const MAX_TOTALS: usize = 32;

/// `Totals`: takes the next totals of the result, or its first ones again.
pub fn totals(context: &mut Context, election: &mut Election, mut data: Reader) -> Result {
    let (first, totals) = (data.u32()?, data.items()?);
    require(totals.len() <= MAX_TOTALS, Error::Malformed)?;
    election.require_stage(Stage::Closed)?;
    election.require_ballots_mode()?;
    require(first == 0 || first == election.totals_received, Error::OutOfOrder)?;

    if first == 0 {
        election.totals_sum = curve::IDENTITY;
    }
    election.totals_received = advance(first, totals.len())?;
    require(election.totals_received <= election.slots, Error::OutOfRange)?;
    for (position, &total) in (first..election.totals_received).zip(totals) {
        let slot = Slot { total: u64::from_le_bytes(total), ..Slot::load(context.account, position)? };
        require(slot.total <= multiply(election.weight, slot.largest)?, Error::OutOfRange)?;
        election.totals_sum = curve::add_multiple(&election.totals_sum, &curve::scalar(slot.total), &slot.generator)?;
        slot.store(context.account, position)?;
    }
    Ok(())
}

/// `Publish`: accepts the result, in ballots mode only if it opens the sum of the commitments.
pub fn publish(election: &mut Election, mut data: Reader) -> Result {
    let (blinding, result_hash, log) = (data.bytes()?, data.bytes()?, Checkpoint::read(&mut data)?);
    data.end()?;
    election.require_stage(Stage::Closed)?;
    if election.mode == Mode::Ballots {
        require(election.totals_received == election.slots, Error::Incomplete)?;
        let opened = curve::add_multiple(&election.totals_sum, blinding, &election.blinding_generator)?;
        require(opened == election.sum, Error::WrongResult)?;
    }
    election.result_hash = *result_hash;
    election.stage = Stage::Published;
    election.log.grow(log)
}

/// `Cancel`: ends the election without a result.
pub fn cancel(election: &mut Election, mut data: Reader) -> Result {
    let log = Checkpoint::read(&mut data)?;
    data.end()?;
    require(!election.stage.is_final(), Error::WrongStage)?;
    // An election that never opened may have no log.
    if election.stage != Stage::Application || log.size > 0 {
        election.log.grow(log)?;
    }
    election.stage = Stage::Cancelled;
    Ok(())
}

/// `Reclaim`: closes a voter's account. No ballot is taken any more, so it cannot come back.
pub fn reclaim(context: &mut Context, election: &Election, account: &mut AccountView, mut data: Reader) -> Result {
    let credential = data.bytes()?;
    data.end()?;
    require(election.stage.is_final(), Error::WrongStage)?;
    context.load_voter(account, credential)?;
    funds::close(account, context.authority)
}

/// `Shrink`: drops the slots. The rest stays, so that the election cannot be created again.
pub fn shrink(context: &mut Context, election: &Election, data: Reader) -> Result {
    data.end()?;
    require(election.stage.is_final(), Error::WrongStage)?;
    funds::shrink(context.account, Election::SIZE, context.authority)
}
