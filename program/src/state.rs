//! What the election and voter accounts hold.

use pinocchio::AccountView;

use crate::codec::{Reader, Writer};
use crate::curve::Point;
use crate::error::{Error, Result, add, multiply, require};

const VERSION: u8 = 1;

/// How much of an election goes on chain.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Mode {
    /// Every ballot, and a result that the program checks.
    #[default]
    Ballots = 1,
    /// Only the log's size and root, and the result's hash.
    Checkpoints = 2,
}

impl Mode {
    /// Reads a mode's byte.
    pub fn read(data: &mut Reader) -> Result<Self> {
        match data.u8()? {
            1 => Ok(Self::Ballots),
            2 => Ok(Self::Checkpoints),
            _ => Err(Error::Malformed),
        }
    }
}

/// How far an election has come. It never goes back.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Stage {
    /// Candidates may change.
    #[default]
    Application = 0,
    /// Ballots are taken.
    Voting = 1,
    /// The result is awaited.
    Closed = 2,
    /// Ended with a result.
    Published = 3,
    /// Ended without one.
    Cancelled = 4,
}

impl Stage {
    fn read(data: &mut Reader) -> Result<Self> {
        match data.u8()? {
            0 => Ok(Self::Application),
            1 => Ok(Self::Voting),
            2 => Ok(Self::Closed),
            3 => Ok(Self::Published),
            4 => Ok(Self::Cancelled),
            _ => Err(Error::WrongAccount),
        }
    }

    /// Reports whether the election has ended.
    pub fn is_final(self) -> bool {
        matches!(self, Self::Published | Self::Cancelled)
    }
}

/// The size and Merkle root of the election's log at some moment.
#[derive(Default)]
pub struct Checkpoint {
    pub size: u64,
    pub root: [u8; 32],
}

impl Checkpoint {
    /// Reads a size and a root.
    pub fn read(data: &mut Reader) -> Result<Self> {
        Ok(Self { size: data.u64()?, root: *data.bytes()? })
    }

    /// Moves on to a checkpoint of a longer log.
    pub fn grow(&mut self, next: Self) -> Result {
        require(next.size > self.size, Error::OutOfRange)?;
        *self = next;
        Ok(())
    }
}

/// The fixed part of an election's account. Its slots follow.
#[derive(Default)]
pub struct Election {
    pub mode: Mode,
    pub stage: Stage,
    pub slots: u32,
    pub authority: [u8; 32],
    pub name: [u8; 32],
    pub id: [u8; 32],
    /// Instructions that have succeeded, so that a reader can tell when history is missing.
    pub steps: u64,
    pub log: Checkpoint,
    /// Whole ballots, replaced ones too.
    pub casts: u64,
    /// Credentials that have a whole ballot.
    pub ballots: u64,
    /// The total weight of those credentials.
    pub weight: u64,
    /// Ballots that still lack ciphertext bytes.
    pub unfinished: u64,
    pub ciphertext_bytes: u32,
    pub generators_set: u32,
    pub totals_received: u32,
    /// Σ weight·C, over each credential's last ballot.
    pub sum: Point,
    pub blinding_generator: Point,
    /// Σ total·G, over the totals received.
    pub totals_sum: Point,
    pub result_hash: [u8; 32],
}

impl Election {
    /// The length in bytes, without slots.
    pub const SIZE: usize = 328;
    const KIND: u8 = 1;

    /// Decodes `account`, which must be of this kind.
    pub fn load(account: &AccountView) -> Result<Self> {
        let bytes = account.try_borrow()?;
        let data = &mut Reader::new(bytes.get(..Self::SIZE).ok_or(Error::WrongAccount)?);
        require(*data.bytes()? == [Self::KIND, VERSION], Error::WrongAccount)?;
        Ok(Self {
            mode: Mode::read(data)?,
            stage: Stage::read(data)?,
            slots: data.u32()?,
            authority: *data.bytes()?,
            name: *data.bytes()?,
            id: *data.bytes()?,
            steps: data.u64()?,
            log: Checkpoint::read(data)?,
            casts: data.u64()?,
            ballots: data.u64()?,
            weight: data.u64()?,
            unfinished: data.u64()?,
            ciphertext_bytes: data.u32()?,
            generators_set: data.u32()?,
            totals_received: data.u32()?,
            sum: {
                let _padding = data.u32()?;
                *data.bytes()?
            },
            blinding_generator: *data.bytes()?,
            totals_sum: *data.bytes()?,
            result_hash: *data.bytes()?,
        })
    }

    /// Encodes into `account`, and leaves its slots alone.
    pub fn store(&self, account: &mut AccountView) -> Result {
        let mut bytes = account.try_borrow_mut()?;
        let mut data = Writer::new(&mut bytes);
        data.put([Self::KIND, VERSION, self.mode as u8, self.stage as u8])?;
        data.put(self.slots.to_le_bytes())?;
        data.put(self.authority)?;
        data.put(self.name)?;
        data.put(self.id)?;
        data.put(self.steps.to_le_bytes())?;
        data.put(self.log.size.to_le_bytes())?;
        data.put(self.log.root)?;
        data.put(self.casts.to_le_bytes())?;
        data.put(self.ballots.to_le_bytes())?;
        data.put(self.weight.to_le_bytes())?;
        data.put(self.unfinished.to_le_bytes())?;
        data.put(self.ciphertext_bytes.to_le_bytes())?;
        data.put(self.generators_set.to_le_bytes())?;
        data.put(self.totals_received.to_le_bytes())?;
        data.put([0; 4])?;
        data.put(self.sum)?;
        data.put(self.blinding_generator)?;
        data.put(self.totals_sum)?;
        data.put(self.result_hash)
    }

    /// Refuses unless the election is in `stage`.
    pub fn require_stage(&self, stage: Stage) -> Result {
        require(self.stage == stage, Error::WrongStage)
    }

    /// Refuses unless the election records ballots.
    pub fn require_ballots_mode(&self) -> Result {
        require(self.mode == Mode::Ballots, Error::WrongMode)
    }

    /// Returns the length of the account with its slots.
    pub fn account_size(&self) -> Result<usize> {
        let size = add(Self::SIZE as u64, multiply(self.slots.into(), Slot::SIZE as u64)?)?;
        usize::try_from(size).map_err(|_| Error::OutOfRange)
    }
}

/// One candidate of an election.
#[derive(Default)]
pub struct Slot {
    pub label: [u8; 32],
    /// The most that one ballot can give the candidate.
    pub largest: u64,
    pub generator: Point,
    pub total: u64,
}

impl Slot {
    const SIZE: usize = 80;

    /// Decodes the slot at `position` of an election's account.
    pub fn load(account: &AccountView, position: u32) -> Result<Self> {
        let bytes = account.try_borrow()?;
        let (slots, _) = bytes.get(Election::SIZE..).ok_or(Error::WrongAccount)?.as_chunks::<{ Self::SIZE }>();
        let mut data = Reader::new(slots.get(position as usize).ok_or(Error::OutOfRange)?);
        Ok(Self { label: *data.bytes()?, largest: data.u64()?, generator: *data.bytes()?, total: data.u64()? })
    }

    /// Encodes into the slot at `position` of an election's account.
    pub fn store(&self, account: &mut AccountView, position: u32) -> Result {
        let mut bytes = account.try_borrow_mut()?;
        let (slots, _) = bytes.get_mut(Election::SIZE..).ok_or(Error::WrongAccount)?.as_chunks_mut::<{ Self::SIZE }>();
        let mut data = Writer::new(slots.get_mut(position as usize).ok_or(Error::OutOfRange)?);
        data.put(self.label)?;
        data.put(self.largest.to_le_bytes())?;
        data.put(self.generator)?;
        data.put(self.total.to_le_bytes())
    }
}

/// The last ballot that a credential began.
pub struct Voter {
    pub sequence: u32,
    /// How many of its ciphertext bytes have arrived.
    pub received: u32,
    pub weight: u64,
    pub commitment: Point,
}

impl Voter {
    /// The length in bytes.
    pub const SIZE: usize = 50;
    const KIND: u8 = 2;

    /// Decodes `account`, which must be of this kind.
    pub fn load(account: &AccountView) -> Result<Self> {
        let bytes = account.try_borrow()?;
        let mut data = Reader::new(&bytes);
        require(bytes.len() == Self::SIZE && *data.bytes()? == [Self::KIND, VERSION], Error::WrongAccount)?;
        Ok(Self { sequence: data.u32()?, received: data.u32()?, weight: data.u64()?, commitment: *data.bytes()? })
    }

    /// Encodes into `account`.
    pub fn store(&self, account: &mut AccountView) -> Result {
        let mut bytes = account.try_borrow_mut()?;
        let mut data = Writer::new(&mut bytes);
        data.put([Self::KIND, VERSION])?;
        data.put(self.sequence.to_le_bytes())?;
        data.put(self.received.to_le_bytes())?;
        data.put(self.weight.to_le_bytes())?;
        data.put(self.commitment)
    }
}
