// A recording or a model in a partiald server. Nodes may use it at once, while it still loads.
PartialdSound {
	var <name, <server;

	*named { |name, server| ^super.newCopyArgs(name.asSymbol, server ?? { Partiald.default }) }
	*load { |name, path, server| ^this.named(name, server).load(path) }

	*capture { |name, node, seconds|
		node.server.sendMsg('/sound/capture', name, node, seconds);
		^this.named(name, node.server)
	}

	partialdName { ^name }

	load { |path| server.sendMsg('/sound/load', name, path) }

	analyze { |modelName, kind = \ats, settings|
		server.sendMsg('/sound/analyze', modelName, name, kind, settings);
		^this.class.named(modelName, server)
	}

	info { ^server.query(['/sound/info', name]) !? { |words| words.drop(1).asEvent } }
	save { |file| server.sendMsg('/sound/save', name, file) }
	free { server.sendMsg('/sound/free', name) }

	printOn { |stream| stream << "PartialdSound(" <<< name << ")" }
}
