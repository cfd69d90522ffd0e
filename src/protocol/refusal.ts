/** Each reason for which a relay refuses, with its HTTP status. A socket closes with 4000 + status. */
export const REFUSAL_STATUS = {
  "bad-request": 400,
  /** The key is wrong or was replaced, or there is no such workspace. These look alike on purpose. */
  "no-access": 401,
  "token-needed": 401,
  /** The link's right does not allow this. */
  forbidden: 403,
  "not-found": 404,
  /** The client assumed something of the log that is not so. Connecting again mends it. */
  "out-of-step": 409,
  "too-large": 413,
  "wrong-protocol": 426,
  "too-fast": 429,
  "too-many-connections": 429,
  unavailable: 503,
  full: 507,
} as const;

export type RefusalCode = keyof typeof REFUSAL_STATUS;

/** What an HTTP refusal may say beside its code and message. */
export interface RefusalFlags {
  /** With `not-found`: the relay had the file, and its bytes were found to be wrong or gone. */
  readonly damaged?: boolean;
  /** With `unavailable`: the work goes on, and the same request again gets its outcome. */
  readonly working?: boolean;
}

/** A refusal as it is sent. */
export interface RefusalBody extends RefusalFlags {
  readonly code: string;
  readonly message: string;
}

/** Something that was refused, with a message that a user can act on. */
export class Refusal extends Error {
  override readonly name = "Refusal";

  constructor(
    readonly code: RefusalCode,
    message: string,
    readonly flags: RefusalFlags = {},
  ) {
    super(message);
  }

  /** A code from a later relay is taken as final, which is the safe reading. */
  static fromWire({ code, message, damaged, working }: RefusalBody): Refusal {
    const flags = { ...(damaged && { damaged }), ...(working && { working }) };
    return new Refusal(isRefusalCode(code) ? code : "bad-request", message, flags);
  }

  toWire(): RefusalBody {
    return { code: this.code, message: this.message, ...this.flags };
  }

  /** Whether the fault is transient: the same request may succeed later. */
  get isPassing(): boolean {
    return this.code === "unavailable" || this.code === "out-of-step" || this.isOverload;
  }

  get isOverload(): boolean {
    return this.code === "too-fast" || this.code === "too-many-connections";
  }
}

function isRefusalCode(code: string): code is RefusalCode {
  return Object.hasOwn(REFUSAL_STATUS, code);
}
