// One pattern that a Partiald follows, and the function that hears of it.
PartialdSubscription {
	var server, <pattern, action, <perSecond;

	*new { |server, pattern, action, perSecond|
		^super.newCopyArgs(server, pattern, action, perSecond)
	}

	free { server.prForget(this) }

	// sclang's matcher has no //, but its * crosses slashes.
	prOffer { |reply|
		var address = reply[0], stem = pattern.replace("//", "*/").withoutTrailingSlash;
		if(address.matchOSCAddressPattern(stem.asSymbol)
			or: { address.matchOSCAddressPattern((stem ++ "/*").asSymbol) }) {
			action.value(address, reply.drop(1));
		};
	}
}
