/** Input that the simulator refuses. The message names the cause and the remedy, and is shown to the user. */
export class BadInput extends Error {
  override readonly name = 'BadInput';
}
