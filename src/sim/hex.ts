/** Formats an address, register or code as the API does: `0x` and at least `digits` lower-case digits. */
export function hex(value: number | bigint, digits = 8): string {
  return `0x${value.toString(16).padStart(digits, '0')}`;
}
