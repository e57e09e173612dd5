/** The table that a benchmark prints, and the targets that it is held to. */

export const stop = (message: string): never => {
  console.error(message)
  process.exit(1)
}

export const columns = (name: string, ...cells: ReadonlyArray<string>): void =>
  console.log(name.padEnd(48) + cells.map((cell) => cell.padStart(11)).join(""))

export const geometricMean = (ratios: ReadonlyArray<number>): number =>
  ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length)

const targets: Array<ReadonlyArray<string>> = []
export const target = (name: string, value: number, relation: ">=" | "<=", bound: number): void => {
  const holds = relation === ">=" ? value >= bound : value <= bound
  targets.push([name, value.toFixed(value < 100 ? 2 : 0), `${relation} ${bound}`, holds ? "holds" : "MISSED"])
}

export const showTargets = (): void => {
  console.log()
  columns("", "measured", "target")
  for (const [name, ...cells] of targets) columns(name!, ...cells)
}
