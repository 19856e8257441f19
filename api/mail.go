package api

import "time"

// MailSettings is what an election's mail does by itself.
type MailSettings struct {
	Contact   string      `json:"contact,omitempty" doc:"An address for questions. It is the Reply-To of mail that holds no code."`
	AtStart   bool        `json:"at_start,omitempty" doc:"Whether invitations wait for the election's start time."`
	Result    bool        `json:"result,omitempty" doc:"Whether voters are told when the result is published."`
	Reminders []time.Time `json:"reminders,omitempty" doc:"When those who have not voted are reminded. A time leaves the list once it has come."`
}

// MailWording is the organiser's part in an invitation.
type MailWording struct {
	Language string `json:"language,omitempty" doc:"en (the default), de, es, fr or hi."`
	Message  string `json:"message,omitempty"`
}

// TrusteeAddresses says where the trustees are told of their turns.
type TrusteeAddresses struct {
	Addresses []string `json:"addresses" doc:"One for each trustee in order, empty for one who gets no mail."`
}

// TrusteeMail is a trustee's address, and the mail about their present turn.
type TrusteeMail struct {
	Name    string `json:"name"`
	Email   string `json:"email,omitempty"`
	Subject string `json:"subject,omitempty" doc:"Absent unless it is their turn."`
	State   string `json:"state,omitempty" enum:"queued,sent,failed"`
	Detail  string `json:"detail,omitempty" doc:"Why the last attempt failed."`
}

// Mail is the state of an election's mail.
type Mail struct {
	Enabled  bool          `json:"enabled" doc:"Whether the server has mail set up."`
	Settings MailSettings  `json:"settings"`
	Trustees []TrusteeMail `json:"trustees"`
	Started  bool          `json:"started" doc:"Whether invitations have been sent or scheduled."`
	Queued   uint64        `json:"queued"`
	Sent     uint64        `json:"sent"`
	Failed   uint64        `json:"failed"`
	Outage   string        `json:"outage,omitempty" doc:"What keeps the queued mail from going out."`
	Late     string        `json:"late,omitempty" doc:"A warning that the invitations cannot all leave well before the deadline."`
}
