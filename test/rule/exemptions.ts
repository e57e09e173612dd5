/** The exports that are not in the table, each with the reason why the rule has nothing to hold it to. */

/** For each reason, the exports that it covers. `Module.*` stands for a whole module. */
export const exemptions: Readonly<Record<string, string>> = {
  "It is a constant, a service's tag, or an error's class, Schema or message, and does no work.": `
    Errors.* ErrorSchemas.*
    FileName.currentDirectoryPrefix FileName.parentDirectoryPrefix FileName.pathSeparator
    FileName.pathSeparatorCharacter FileName.rootDirectoryPrefix
    Code.cat Code.compare Code.distribute Code.identity Code.left Code.member Code.reverse Code.right Code.transpose
    Code.version Code.weight Tree.unit Machine.metrics
    Interaction.Interaction Limits.Limits Limits.bytesPerPair Limits.defaults NodeParallel.ClusterError Parallel.Pool
    ProgramName.ProgramName Reporter.Reporter Stdio.Stdio Stdio.names Testing.Testing Ursala.Compiler
    Version.Version Version.current Version.known
    Tcp.Tcp Tcp.AddressInUse Tcp.Closed Tcp.ConnectionRefused Tcp.HostNotFound Tcp.InvalidArgument Tcp.SocketError
    Tcp.Spent Tcp.Timeout Tcp.TooLong Tcp.Unsupported`,

  "Its work has a fixed bound, whatever its input.": `
    Code.assign Code.compose Code.conditional Code.constant Code.couple Code.fan Code.field Code.filter Code.guard
    Code.iterate Code.map Code.mapcur Code.note Code.par Code.recur Code.reduce Code.refer Code.sort Code.transfer
    FileName.dateOf FileName.dateRepresentation
    Limits.fromContext Limits.reserveBytes Limits.reservePairs
    ProgramName.programName ProgramName.setProgramName Version.priorToVersion Version.setVersion Version.version
    Reporter.error Reporter.exitStatus Reporter.fatalIoError Reporter.internalError Reporter.strerror
    Text.characterCode Text.characterRepresentation Text.standardCharacterCode Text.standardCharacterRepresentation
    Tree.isTree Tree.join Ursala.get`,

  "It is a plain function, so it has no fiber to pause and no Limits to read. Its work is bounded by an input that is already in memory.": `
    Code.have Code.library Code.parts Code.pointer Code.profile Code.show Code.showData
    Parameters.parse Profile.format
    Tree.equals Tree.fromIterable Tree.length Tree.natural Tree.toArray Tree.toNatural Tree.weight`,

  "It only wraps a function, an effect or bytes that the caller supplies.": `
    ByteChannel.collector ByteChannel.fromBytes ByteChannel.makeSink ByteChannel.makeSource
    Interaction.withTrace
    Library.available Library.callBack Library.effectful Library.lazy Library.make Library.passOn Library.pure
    NodeAvram.runMain Reporter.run Routines.make`,

  "It makes one write of a message that is already in memory.": `
    Reporter.nonFatalIoError Reporter.reclamationFailure Reporter.report Reporter.warning`,

  "It is a layer or a server. The work that its services do is done for functions in the table.": `
    ImageCache.layer Interaction.layer Interaction.layerJailed Interaction.layerScripted Library.layer Library.layerOnly
    Limits.layer MemoryTcp.layer MemoryTcp.layerWith NodeAvram.layer NodeAvram.layerStdio NodeInteraction.layer
    NodeParallel.layerCluster NodeParallel.layerEntity NodeParallel.layerSharding NodeParallel.layerThreads
    NodeParallel.serve NodeTcp.layer Parallel.layerInThread ProgramName.layer ProgramName.layerNamed
    Reporter.layer Reporter.layerLogger Testing.layer Version.layer Version.layerEmulating`,

  "It is a library, whose functions run only within an evaluation. The tests in test/libraries/ cover their long calls.": `
    Libraries.*`,

  "A socket's work is paced by the network, a chunk at a time. The tests in test/tcp/ cover interruption and limits.": `
    Tcp.bind Tcp.connect Tcp.layerSocket Tcp.layerSocketServer Tcp.tcp Tcp.tcp4 Tcp.tcp6 Tcp.toSocket Tcp.toSocketServer`,

  "It lets a test look at the host in memory, or make it fail.": `
    Testing.files Testing.heal Testing.inject Testing.stderr Testing.stdout Testing.stdoutBytes`,
}
