//! Checks the owner, signature, writability and address of accounts.
//!
//! An account that is passed twice fails the check of one of its roles. Besides, data is reached
//! only through Pinocchio's counted borrows, which all views of one account share.

use pinocchio::cpi::{Seed, Signer};
use pinocchio::{AccountView, Address};

use crate::error::{Error, Result, require};
use crate::funds::{self, SYSTEM_PROGRAM};
use crate::state::{Election, Voter};

/// The program's address and the two accounts that every instruction takes.
pub struct Context<'a> {
    pub program: &'a Address,
    /// A wallet that has signed. `load_election` checks that it is the election's.
    pub authority: &'a mut AccountView,
    /// The election's account.
    pub account: &'a mut AccountView,
}

impl<'a> Context<'a> {
    /// Checks that `authority` is a writable wallet that has signed.
    pub fn new(program: &'a Address, authority: &'a mut AccountView, account: &'a mut AccountView) -> Result<Self> {
        require(authority.is_signer(), Error::NotAuthority)?;
        require(authority.is_writable() && authority.owned_by(&SYSTEM_PROGRAM), Error::WrongAccount)?;
        Ok(Self { program, authority, account })
    }

    /// Reads the election, and checks that the signer is its authority.
    pub fn load_election(&self) -> Result<Election> {
        require(self.account.owned_by(self.program), Error::WrongAccount)?;
        let election = Election::load(self.account)?;
        require(election.authority == *self.authority.address().as_array(), Error::NotAuthority)?;
        self.election_seeds(&election.name).check(self.program, self.account)?;
        Ok(election)
    }

    /// Creates the account of the signer's election called `name`.
    pub fn create_election(&self, name: &[u8; 32]) -> Result {
        let seeds = self.election_seeds(name);
        let bump = seeds.check(self.program, self.account)?;
        require(!self.account.owned_by(self.program), Error::Exists)?;
        self.create(self.account, Election::SIZE, &seeds, bump)
    }

    /// Reads the voter that has `credential` in this election.
    pub fn load_voter(&self, account: &AccountView, credential: &[u8; 32]) -> Result<Voter> {
        self.voter_seeds(credential).check(self.program, account)?;
        require(account.owned_by(self.program), Error::WrongAccount)?;
        Voter::load(account)
    }

    /// Reads the voter that has `credential`, or creates its account and returns nothing.
    pub fn load_or_create_voter(&self, account: &AccountView, credential: &[u8; 32]) -> Result<Option<Voter>> {
        if account.owned_by(self.program) {
            return self.load_voter(account, credential).map(Some);
        }
        let seeds = self.voter_seeds(credential);
        let bump = seeds.check(self.program, account)?;
        self.create(account, Voter::SIZE, &seeds, bump)?;
        Ok(None)
    }

    fn election_seeds<'s>(&'s self, name: &'s [u8; 32]) -> Seeds<'s> {
        Seeds([b"election", self.authority.address().as_array(), name])
    }

    fn voter_seeds<'s>(&'s self, credential: &'s [u8; 32]) -> Seeds<'s> {
        Seeds([b"voter", self.account.address().as_array(), credential])
    }

    /// Funds, allocates and assigns in three steps, because the system program's own
    /// `CreateAccount` refuses an address to which anyone has sent lamports.
    fn create(&self, account: &AccountView, size: usize, seeds: &Seeds, bump: u8) -> Result {
        require(account.owned_by(&SYSTEM_PROGRAM) && account.is_data_empty(), Error::WrongAccount)?;
        let [kind, parent, name] = seeds.0;
        let bump = [bump];
        let seeds = [kind, parent, name, &bump].map(Seed::from);
        let signers = [Signer::from(&seeds)];
        funds::pay_rent(self.authority, account, size)?;
        funds::allocate(account, size, &signers)?;
        funds::assign(account, self.program, &signers)
    }
}

/// What a program-derived address is made from, without its bump.
struct Seeds<'a>([&'a [u8]; 3]);

impl Seeds<'_> {
    /// Checks that `account` is writable and at the canonical address, and returns the bump.
    fn check(&self, program: &Address, account: &AccountView) -> Result<u8> {
        let (address, bump) = Address::try_find_program_address(&self.0, program).ok_or(Error::WrongAccount)?;
        require(account.is_writable() && *account.address() == address, Error::WrongAccount)?;
        Ok(bump)
    }
}
