const MAX_KEY_LENGTH = 512;

/**
 * Remembers results by a key that clients choose. It starts afresh when it is full: what it holds is cheap to work
 * out again, and keeping an order of use would cost every hit.
 */
export class BoundedMap<Value> {
  private readonly values = new Map<string, Value>();

  constructor(private readonly capacity: number) {}

  get(key: string): Value | undefined {
    return this.values.get(key);
  }

  set(key: string, value: Value): Value {
    if (key.length > MAX_KEY_LENGTH) return value;
    if (this.values.size >= this.capacity) this.values.clear();
    // A copy, since a string that was cut from a long one keeps all of that alive.
    this.values.set(Buffer.from(key).toString(), value);
    return value;
  }
}
