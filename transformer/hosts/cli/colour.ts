export function usesColour(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY === true && !process.env["NO_COLOR"] && process.env["TERM"] !== "dumb";
}

const STYLES = { bold: [1, 22], yellow: [33, 39] } as const;

/** For standard output. */
export function styled(style: keyof typeof STYLES, text: string): string {
  const [on, off] = STYLES[style];
  return usesColour(process.stdout) ? `\u001B[${on}m${text}\u001B[${off}m` : text;
}
