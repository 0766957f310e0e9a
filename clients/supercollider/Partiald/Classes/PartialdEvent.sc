// The Event types \partiald, which plays notes, and \partialdSet, which only sets parameters.
PartialdEvent {
	// The server holds a note of no duration until it is released.
	const shortestSeconds = 0.001, fullVelocity = 127;

	*initClass {
		Class.initClassTree(Event);
		Event.addEventType(\partiald, { this.prPlay(true) });
		Event.addEventType(\partialdSet, { this.prPlay(false) });
	}

	// These run with the Event as the current environment.
	*prPlay { |withNotes|
		var node = this.prNode, server = node.server;
		var time = (~latency ? server.latency) + ~lag + this.prSeconds(~timingOffset);
		var settings = this.prSettings(node);
		var notes = if(withNotes) { this.prNotes(node) } { [] };
		if(~strum == 0 or: { notes.size < 2 }) {
			if((settings ++ notes).notEmpty) { server.sendBundle(time, *(settings ++ notes)) };
			^this
		};
		if(~strum < 0) { notes = notes.reverse };
		notes.do { |note, index|
			var messages = if(index == 0) { settings ++ [note] } { [note] };
			server.sendBundle(time + this.prSeconds(~strum.abs * index), *messages);
		};
	}

	*prNode {
		if(~node.isNil) { Error("A partiald Event needs a \\node").throw };
		^if(~node.isKindOf(PartialdNode)) { ~node } { PartialdNode.named(~node, ~partiald) }
	}

	*prSettings { |node|
		^~params.asArray.collect { |param|
			var value = param.envirGet.value;
			value !? { [node.address(param), value] }
		}.reject(_.isNil)
	}

	*prNotes { |node|
		var pitches = ~detunedFreq.value.cpsmidi, velocities = ~amp.value * fullVelocity;
		var seconds = ~sustain.value.asArray.collect { |beats|
			if(beats < inf) { this.prSeconds(beats).max(shortestSeconds) } { 0 }
		};
		// A velocity of 0 would release the notes that are held at that pitch.
		^[pitches, velocities, seconds].flop
		.select { |note| note[1] > 0 }
		.collect { |note| [node.address(\note)] ++ note }
	}

	*prSeconds { |beats|
		var clock = thisThread.clock;
		^if(clock.respondsTo(\tempo)) { beats / clock.tempo } { beats }
	}
}
