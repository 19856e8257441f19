//! The instructions that set an election up, from its creation to its opening.

use pinocchio::Resize;

use crate::accounts::Context;
use crate::codec::Reader;
use crate::error::{Error, Result, advance, require};
use crate::state::{Election, Mode, Slot, Stage};
use crate::{curve, funds};

/// The most that one ballot can give one candidate.
const MAX_LARGEST: u64 = 1 << 17;

/// `Create`: makes the account, and returns the election to store in it.
pub fn create(context: &Context, data: &mut Reader) -> Result<Election> {
    let (name, mode) = (*data.bytes()?, Mode::read(data)?);
    data.end()?;
    context.create_election(&name)?;
    Ok(Election { mode, name, authority: context.authority.address().to_bytes(), ..Election::default() })
}

/// `AddCandidates`: appends slots.
pub fn add_candidates(context: &mut Context, election: &mut Election, mut data: Reader) -> Result {
    let (first, candidates) = (data.u32()?, data.items::<40>()?);
    election.require_stage(Stage::Application)?;
    require(first == election.slots, Error::OutOfOrder)?;

    election.slots = advance(first, candidates.len())?;
    let size = election.account_size()?;
    funds::pay_rent(context.authority, context.account, size)?;
    context.account.resize(size).map_err(|_| Error::OutOfRange)?;
    for (position, candidate) in (first..election.slots).zip(candidates) {
        let mut candidate = Reader::new(candidate);
        let slot = Slot { label: *candidate.bytes()?, largest: candidate.u64()?, ..Slot::default() };
        require((1..=MAX_LARGEST).contains(&slot.largest), Error::OutOfRange)?;
        slot.store(context.account, position)?;
    }
    Ok(())
}

/// `RemoveCandidate`: moves the later slots up, without the generators of their old positions.
pub fn remove_candidate(context: &mut Context, election: &mut Election, mut data: Reader) -> Result {
    let (removed, label) = (data.u32()?, data.bytes()?);
    data.end()?;
    election.require_stage(Stage::Application)?;
    require(removed < election.slots && Slot::load(context.account, removed)?.label == *label, Error::OutOfOrder)?;

    election.slots = election.slots.checked_sub(1).ok_or(Error::OutOfRange)?;
    election.generators_set = election.generators_set.min(removed);
    for position in removed..election.slots {
        let next = Slot::load(context.account, advance(position, 1)?)?;
        Slot { generator: curve::IDENTITY, ..next }.store(context.account, position)?;
    }
    funds::shrink(context.account, election.account_size()?, context.authority)
}

/// `SetGenerators`: gives the next slots their generators.
pub fn set_generators(context: &mut Context, election: &mut Election, mut data: Reader) -> Result {
    let (first, generators) = (data.u32()?, data.items()?);
    election.require_stage(Stage::Application)?;
    require(first == election.generators_set, Error::OutOfOrder)?;

    election.generators_set = advance(first, generators.len())?;
    require(election.generators_set <= election.slots, Error::OutOfRange)?;
    for (position, &generator) in (first..election.generators_set).zip(generators) {
        curve::validate(&generator)?;
        Slot { generator, ..Slot::load(context.account, position)? }.store(context.account, position)?;
    }
    Ok(())
}

/// `Open`: fixes the election's id, and starts the voting.
pub fn open(election: &mut Election, mut data: Reader) -> Result {
    let (id, blinding_generator, ciphertext_bytes) = (data.bytes()?, data.bytes()?, data.u32()?);
    data.end()?;
    election.require_stage(Stage::Application)?;
    if election.mode == Mode::Ballots {
        require(election.slots > 0 && election.generators_set == election.slots, Error::Incomplete)?;
        require(ciphertext_bytes > 0, Error::OutOfRange)?;
        curve::validate(blinding_generator)?;
    }
    election.id = *id;
    election.blinding_generator = *blinding_generator;
    election.ciphertext_bytes = ciphertext_bytes;
    election.stage = Stage::Voting;
    Ok(())
}
