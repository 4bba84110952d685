package request

// Name returns "data".
func (Data) Name() string { return "data" }

// Name returns "attach".
func (Attach) Name() string { return "attach" }

// Name returns "detach".
func (Detach) Name() string { return "detach" }

// Name returns "emergency".
func (Emergency) Name() string { return "emergency" }

// Name returns "pdn".
func (PDN) Name() string { return "pdn" }

// Name returns "pdu-session".
func (PDUSession) Name() string { return "pdu-session" }

// Name returns "disconnect".
func (Disconnect) Name() string { return "disconnect" }

// Name returns "modify".
func (Modify) Name() string { return "modify" }

// Name returns "bearer".
func (Bearer) Name() string { return "bearer" }

// Name returns "imsi-offset".
func (IMSIOffset) Name() string { return "imsi-offset" }

// Name returns "leave".
func (Leave) Name() string { return "leave" }

// Name returns "reject-paging".
func (RejectPaging) Name() string { return "reject-paging" }

// Name returns "plmn".
func (PLMN) Name() string { return "plmn" }

// Name returns "reselection".
func (Reselection) Name() string { return "reselection" }

func (Data) request()         {}
func (Attach) request()       {}
func (Detach) request()       {}
func (Emergency) request()    {}
func (PDN) request()          {}
func (PDUSession) request()   {}
func (Disconnect) request()   {}
func (Modify) request()       {}
func (Bearer) request()       {}
func (IMSIOffset) request()   {}
func (Leave) request()        {}
func (RejectPaging) request() {}
func (PLMN) request()         {}
func (Reselection) request()  {}
