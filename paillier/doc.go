// Package paillier is the bare NARAD scheme: Paillier-style encryption in which
// the sum of all votes can be read, but no party alone can read one vote.
//
// Start with the example. A [Group] fixes the modulus N and the base H, and a
// [Packing] puts a voter's numbers into one integer x. Then, mod N²:
//
//   - The aggregator makes a [PrivateKey] sk and publishes pk = H^sk.
//   - Each voter calls [PublicKey.Encrypt], publishes c = H^s·(1+N)^x, and gives
//     the auxiliary value pk^s to the collector alone.
//   - The collector releases the product of the auxiliary values, from
//     [Group.Collect], once.
//   - The aggregator calls [PrivateKey.Aggregate] to get the sum of every x.
//
// Whoever holds both the private key and one voter's auxiliary value can read
// that vote. The bare scheme has no proofs, so it trusts every voter to encrypt
// a legal vote and the aggregator to report the true sum. It also accepts moduli
// that are too small to be safe. A Narad election adds the proofs and the limits.
package paillier
