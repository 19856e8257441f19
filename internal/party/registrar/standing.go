package registrar

import (
	"context"
	"slices"

	"narad/ballot"
	"narad/election"
	"narad/internal/files/roll"
	"narad/internal/files/roll/match"
	"narad/internal/pubkeys"
	"narad/internal/wire"
)

// A standing is where a voter's succession of credentials has got to.
type standing struct {
	generation uint32
	credential ballot.Credential
	key        election.Hash
	// withdrawn says that key is not derived, and that nobody has its credential.
	withdrawn bool
}

func (r *Registrar) secret(identity string, generation uint32) pubkeys.Secret {
	return pubkeys.Secret(wire.Labelled("registrar-code").Raw(r.key.seed[:]).Raw(r.link.ID[:]).Text(identity).U32(generation).Expand(ballot.CredentialSize))
}

func (r *Registrar) derive(identity string, generation uint32) standing {
	if s, derived := r.first[identity]; derived && generation == 0 {
		return s
	}
	credential := ballot.CredentialFrom(r.secret(identity, generation))
	return standing{generation: generation, credential: credential, key: credential.PublicKey(r.link.ID)}
}

// mayShare reports whether a voter can be told from another at the same address.
func mayShare(v roll.Voter) bool { return v.ID != "" && v.Email != "" }

// deriveFirst derives together the first credentials that Issue will look at, which is far
// quicker than one at a time.
func (r *Registrar) deriveFirst(ctx context.Context, holders []holder, voters []roll.Voter, result match.Result) error {
	var identities []string
	for _, h := range holders {
		identities = append(identities, h.Identity)
	}
	people := len(holders)
	for n, v := range voters {
		if result.Listed[n] < 0 {
			if people, identities = people+1, append(identities, v.Identity()); mayShare(v) && len(r.weights) > 0 {
				identities = append(identities, match.SharedIdentity(v))
			}
		}
	}
	r.first = make(map[string]standing, len(identities))
	progress, done := r.key.phase("Deriving the codes", people), 0
	for chunk := range slices.Chunk(identities, election.MaxRollChange) {
		if err := ctx.Err(); err != nil {
			return err
		}
		secrets := make([]pubkeys.Secret, len(chunk))
		for i, identity := range chunk {
			secrets[i] = r.secret(identity, 0)
		}
		keys, err := pubkeys.Derive(r.link.ID, secrets)
		if err != nil {
			return err
		}
		for i, identity := range chunk {
			r.first[identity] = standing{credential: ballot.CredentialFrom(secrets[i]), key: keys[i]}
		}
		done += len(chunk)
		progress(int(uint64(people) * uint64(done) / uint64(len(identities))))
	}
	return nil
}

// current returns a voter's first credential that has not been replaced. The log alone
// shows a withdrawal, as a replacement by any key but the voter's next.
func (r *Registrar) current(identity string) standing {
	for s := r.derive(identity, 0); ; {
		successor, replaced := r.replaced[s.key]
		if !replaced {
			return s
		}
		if s = r.derive(identity, s.generation+1); s.key != successor {
			return standing{key: successor, withdrawn: true}
		}
	}
}
