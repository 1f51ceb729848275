// Counting phrases and topics. Walking every record's objects for each click is too slow in a large file, so
// an index holds each record's distinct keys as small numbers, side by side.
const indexes = new WeakMap();

// An index that depends on a filter covers only the records that pass it, and lasts as long as it does.
function indexOf(name, filter, keysOf) {
  return entry(entry(indexes, filter ?? records, () => new Map()), name, () => {
    const ends = new Int32Array(records.length + 1), keys = [], last = [];
    for (const record of records) {
      if (!filter || filter.test(record)) {
        for (const key of keysOf(record)) {
          while (last.length <= key) last.push(0);
          if (last[key] !== record.number) keys.push(key);
          last[key] = record.number;
        }
      }
      ends[record.number] = keys.length;
    }
    return { ends, keys: Int32Array.from(keys), size: last.length };
  });
}

// For each key, the number of records that have it.
function countKeys(among, { ends, keys, size }) {
  const totals = new Int32Array(size);
  for (const number of among) {
    for (let at = ends[number - 1]; at < ends[number]; at++) totals[keys[at]] += 1;
  }
  return totals;
}

// For each of the `wanted` keys, the numbers of the records that have it.
function holdersOf(wanted, among, { ends, keys, size }) {
  const holders = wanted.map(() => []), places = new Int32Array(size).fill(-1);
  wanted.forEach((key, place) => { places[key] = place; });
  for (const number of among) {
    for (let at = ends[number - 1]; at < ends[number]; at++) {
      if (places[keys[at]] >= 0) holders[places[keys[at]]].push(number);
    }
  }
  return holders;
}
