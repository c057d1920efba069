/** No executable or checkpoint has such a name. */
export function isClusterFile(path: string): boolean {
  return /\.(json|ya?ml)$/i.test(path);
}
