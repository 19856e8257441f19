package mail

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/textproto"
	"regexp"
	"strings"
)

type outcome int

const (
	accepted   outcome = iota
	deferred           // this message may get through later
	refused            // this message will not
	unanswered         // this message was sent whole, and may have got through
	outage             // no message would get through now
	throttled          // nor at this pace
)

// A verdict's reason is in Narad's own words. Of the server's reply it has only
// the numbers, since the text may quote the message.
type verdict struct {
	outcome outcome
	reason  string
	// vague is set if the reply does not say whether the trouble is the message's or the account's.
	vague bool
	// stale is set if a new connection may do better.
	stale bool
}

// A step is a command of a mail transaction.
type step int

const (
	stepSender step = iota
	stepRecipient
	stepData
	stepEnd // of the message
)

// Enhanced status codes, after RFC 3463 and as Gmail and Microsoft 365 use them.
var (
	enhancedCode = regexp.MustCompile(`^[45]\.\d{1,3}\.\d{1,3}\b`)
	overQuota    = regexp.MustCompile(`^5\.(4\.5|1\.90|2\.0|7\.23[23])$`)
	barredSender = regexp.MustCompile(`^5\.(1\.[78]|2\.25\d|7\.(8|9|14|26|57|60|139|7\d\d))$`)
	slowDown     = regexp.MustCompile(`^4\.(3\.2|4\.[25]|5\.3|7\.(28|5\d\d))$`)
	ofRecipient  = regexp.MustCompile(`^[45]\.[12]\.`)
)

func judge(at step, err error) verdict {
	reply, replied := errors.AsType[*textproto.Error](err)
	if !replied && at == stepEnd {
		return verdict{outcome: unanswered, reason: "The mail server did not say whether it took the message, which may have arrived."}
	} else if !replied {
		return verdict{outcome: outage, reason: "The connection to the mail server was lost.", stale: true}
	}
	code, enhanced := reply.Code, enhancedCode.FindString(reply.Msg)
	say := func(o outcome, words string) verdict {
		return verdict{
			outcome: o, reason: words + " (" + strings.TrimSpace(fmt.Sprint(code, " ", enhanced)) + ").",
			vague: (o == deferred || o == refused) && (at != stepRecipient || !ofRecipient.MatchString(enhanced)), stale: code == 421,
		}
	}
	// Servers say 4.7.0 and 454 of the pace, but also of one recipient or message. A streak tells which.
	ofSession := at == stepSender || code == 421
	switch {
	case slowDown.MatchString(enhanced) || code == 432 || ofSession && (enhanced == "4.7.0" || code == 454):
		return say(throttled, "The mail server asked for mail to come more slowly")
	case code == 421:
		return say(outage, "The mail server is not taking mail just now")
	case code == 530:
		return say(outage, "The mail server asks for a user name and password")
	case overQuota.MatchString(enhanced) || (enhanced == "5.2.2" && at != stepRecipient): // the sender's own mailbox is full
		return say(outage, "The mail account has reached a limit of its provider")
	case at == stepSender || barredSender.MatchString(enhanced):
		return say(outage, "The mail server refuses the sender's address")
	case code < 500:
		return say(deferred, "The mail server asked to try later")
	case at == stepRecipient:
		return say(refused, "The mail server refused this address")
	}
	return say(refused, "The mail server refused the message")
}

func whyUnreachable(err error) string {
	reply, replied := errors.AsType[*textproto.Error](err)
	token, noToken := errors.AsType[tokenError](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	_, notTLS := errors.AsType[tls.RecordHeaderError](err)
	_, unknown := errors.AsType[*net.DNSError](err)
	switch {
	case noToken:
		return string(token)
	case replied && reply.Code/10 == 53:
		return fmt.Sprintf("The mail server refused the user name or password (%d).", reply.Code)
	case replied:
		return fmt.Sprintf("The mail server refused the connection (%d).", reply.Code)
	case untrusted:
		return "The mail server's certificate is not trusted."
	case notTLS:
		return "The mail server does not speak TLS on this port."
	case unknown:
		return "The mail server's name was not found."
	case strings.Contains(err.Error(), "STARTTLS"):
		return "The mail server offers no encryption (STARTTLS)."
	case strings.Contains(strings.ToUpper(err.Error()), "AUTH"):
		return "The mail server offers no way to sign in that Narad can use."
	}
	return "The mail server cannot be reached."
}
