/** The service refused a request, or failed. The message is the problem's `detail`. */
export class ApiError extends Error {
  override readonly name = 'ApiError';

  constructor(
    readonly status: number,
    detail: string,
  ) {
    super(detail);
  }
}

/** Gives a call's data, or throws its problem as an ApiError. */
export async function unwrap<Data>(
  call: Promise<{ data?: Data; error?: unknown; response: Response }>,
): Promise<Data> {
  const { data, error, response } = await call;
  if (response.ok) return data as Data;
  // A proxy or another kind of server may answer with something that is not a problem.
  const detail = (error as { detail?: unknown } | null | undefined)?.detail;
  const fallback = `${response.url} answered ${response.status} ${response.statusText}.`;
  throw new ApiError(response.status, typeof detail === 'string' ? detail : fallback);
}
