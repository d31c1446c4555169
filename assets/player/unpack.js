// The other half of views/scene/packing.py, which gives the format.

/** @param {string} text base 64 */
function bytesOf(text) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(text);
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < binary.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

function inflated(text) {
  return new Response(new Response(bytesOf(text)).body.pipeThrough(new DecompressionStream("deflate"))).arrayBuffer();
}

function samplesOf(planes, count) {
  const bits = new Int32Array(count);
  for (let i = 0, slope = 0, value = 0; i < count; i++) {
    const word = planes[i] | (planes[count + i] << 8) | (planes[2 * count + i] << 16) | (planes[3 * count + i] << 24);
    slope = (slope + word - 0x80808080) | 0;
    bits[i] = value = (value + slope) | 0;
  }
  return new Float32Array(bits.buffer);
}

/** The data that Python packed, with typed arrays where it had arrays. @param {string} packed */
export async function unpacked(packed) {
  const [exact, smooth] = await Promise.all(packed.split(".").map(inflated));
  const sizes = new Float64Array(exact, 0, 3);
  const doubles = new Float64Array(exact, sizes.byteLength, sizes[0]);
  const whole = new Int32Array(exact, doubles.byteOffset + doubles.byteLength, sizes[1]);
  for (let i = 1; i < whole.length; i++) whole[i] += whole[i - 1];
  const pools = [doubles, whole, samplesOf(new Uint8Array(smooth), sizes[2])];
  const revived = (value) => {
    if (Array.isArray(value.$)) return pools[value.$[0]].subarray(value.$[1], value.$[1] + value.$[2]);
    for (const key of Array.isArray(value) ? value.keys() : Object.keys(value))
      if (value[key] && typeof value[key] === "object") value[key] = revived(value[key]);
    return value;
  };
  return revived(JSON.parse(new TextDecoder().decode(new Uint8Array(exact, whole.byteOffset + whole.byteLength))));
}

/** Give a layer of curves its numbers. They travel as samples: all the x of a curve, then all its y. */
export function unfoldCurves(layer) {
  const { numbers: frames, grids, offsets } = layer;
  layer.numbers = new Float64Array(grids.length);
  for (let i = 0; i + 1 < offsets.length; i++) {
    const count = (offsets[i + 1] - offsets[i]) / 2;
    for (let axis = 0; axis < 2; axis++) {
      const [base, scale] = frames.subarray(4 * i + 2 * axis);
      for (let j = 0; j < count; j++)
        layer.numbers[offsets[i] + 2 * j + axis] = base + scale * grids[offsets[i] + axis * count + j];
    }
  }
}
