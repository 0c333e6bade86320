import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { constants, gzipSync } from 'node:zlib';
import { serialize } from 'bson';
import { DecodeError } from 'bson-mapper';
import { expect } from 'chai';
import { parseFlags } from '../../src/cli/flags';
import { openInput } from '../../src/cli/input';
import { openArchive } from '../../src/cli/sources/archive';
import { namespaceOf } from '../../src/cli/sources/collection';
import { Crc64 } from '../../src/cli/sources/crc64';
import { UsageError } from '../../src/cli/usage';
import { TERMINATOR, archiveOf, preludeOf, segmentHeader, slowCrc64 } from '../support/archives';
import { useShell, written } from './run';

describe("the command's sources", () => {
  const shell = useShell();
  const documentsOf = (...ids: unknown[]) => ids.map((_id) => serialize({ _id }));
  const dumpOf = (...ids: unknown[]) => Buffer.concat(documentsOf(...ids));
  const run = (namespace: string, ...ids: unknown[]) => ({ namespace, documents: documentsOf(...ids) });

  let serial = 0;
  function save(content: string | Uint8Array, name = `file${serial++}`) {
    mkdirSync(dirname(join(shell.folder, name)), { recursive: true });
    shell.save(name, content);
    return join(shell.folder, name);
  }

  function saveFolder(files: Record<string, string | Uint8Array>) {
    const folder = `dump${serial++}`;
    for (const [name, content] of Object.entries(files)) save(content, join(folder, name));
    return join(shell.folder, folder);
  }

  const open = (...args: string[]) => openInput(parseFlags(['dump', ...args]) as any);

  /** The ids that `dump` and `check` are given, with what was said and thrown. */
  async function read(...args: string[]) {
    const ids: unknown[] = [];
    const skipped: string[] = [];
    let error: any;
    const flags = parseFlags(['dump', ...args]) as any;
    const options = { ...flags.codecOptions, onError: ({ message }: Error) => skipped.push(message) };
    const notes = await written(process.stderr, false, async () => {
      try {
        for await (const { _id } of (await openInput(flags)).documents<any>(undefined as any, options))
          ids.push(_id);
      } catch (thrown) {
        error = thrown;
      }
    });
    return { ids, skipped, notes, error };
  }

  async function idsOf(...args: string[]) {
    const { ids, skipped, error } = await read(...args);
    expect([skipped, error]).to.deep.equal([[], undefined]);
    return ids;
  }

  async function refusalOf(...args: string[]) {
    const { ids, skipped, error } = await read(...args);
    expect([ids, skipped]).to.deep.equal([[], []]);
    expect(error).to.be.instanceOf(UsageError);
    return error.message as string;
  }

  async function entriesOf(...args: string[]) {
    const input = await open(...args);
    const entries: string[] = [];
    for await (const { collection, document } of input.entries<any>(undefined as any, {})) {
      expect(input.collections).to.include(collection);
      entries.push(`${namespaceOf(collection!)} ${document._id}`);
    }
    return entries;
  }

  const VIEW = { type: 'view', options: { viewOn: 'orders', pipeline: [] } };
  const SERIES = { type: 'timeseries', options: { timeseries: { timeField: 'at' } } };
  const { bytes: SHOP, ends: ENDS } = archiveOf([
    run('shop.orders', 1, 2),
    run('shop.users', 'a'),
    run('shop.orders', 3),
    run('shop.users', 'b'),
  ]);

  describe('CRC-64', () => {
    it('gives the check value of CRC-64/XZ', () => {
      const crc = new Crc64();
      expect(crc.value).to.equal(0n);
      crc.add(Buffer.from('123456789'));
      expect(BigInt.asUintN(64, crc.value)).to.equal(0x995dc9bbdf1939fan);
    });

    it('does not depend on where the bytes are cut', () => {
      const bytes = Uint8Array.from({ length: 100 }, (_, index) => index * 151);
      for (let cut = 0; cut <= bytes.length; cut++) {
        const crc = new Crc64();
        crc.add(bytes.subarray(0, cut));
        crc.add(bytes.subarray(cut));
        expect(crc.value).to.equal(slowCrc64(bytes));
      }
    });
  });

  describe('archives that mongodump wrote', () => {
    const root = process.env.BSON_SPEC_DATA;
    if (!root) return void it('needs BSON_SPEC_DATA');
    const [bar, withOplog] = ['test_bar', 'dump_w_oplog'].map((name) => join(root, `dumps/${name}.archive`));

    it('are read, and pass their checksums', async () => {
      expect((await idsOf(bar)).map(String)).to.deep.equal(['58ffb124b721bc6c3234333c']);
      for (const file of [bar, withOplog])
        expect(await idsOf(file, '--collection', 'admin.system.version')).to.deep.equal([
          'featureCompatibilityVersion',
        ]);
    });

    it('give each entry of the oplog', async () => {
      const entries = readFileSync(withOplog, 'latin1').split('\x11ts\0').length - 1;
      expect(entries).to.be.above(0);
      expect(await idsOf(withOplog, '--collection', 'oplog')).to.have.length(entries);
    });

    it('fail their checksum when a letter changes', async () => {
      const changed = readFileSync(bar, 'latin1').replace('foo\0\x04\0\0\0bar', 'foo\0\x04\0\0\0baz');
      const { error } = await read(save(Buffer.from(changed, 'latin1')));
      expect(error.message).to.include('the checksum of test.bar does not match');
    });
  });

  describe('an archive', () => {
    it('gives one of its interleaved collections, gzipped or not', async () => {
      for (const file of [save(SHOP), save(gzipSync(SHOP))]) {
        expect(await idsOf(file, '--collection', 'shop.orders')).to.deep.equal([1, 2, 3]);
        expect(await idsOf(file, '--collection', 'users')).to.deep.equal(['a', 'b']);
      }
    });

    it('gives all of them in one pass', async () => {
      expect((await entriesOf(save(SHOP))).join()).to.equal(
        'shop.orders 1,shop.orders 2,shop.users a,shop.orders 3,shop.users b',
      );
    });

    it('is read from standard input, and ends with status 1 if it is cut', async () => {
      save(gzipSync(SHOP).subarray(0, -4), 'cut.gz');
      expect(await shell.run('bson-mapper dump --collection shop.users < cut.gz')).to.deep.equal({
        status: 1,
        stdout: '{"_id":"a"}\n{"_id":"b"}\n',
        stderr: 'bson-mapper: The gzip file is damaged or cut short: unexpected end of file\n',
      });
    });

    it('gives the documents before a cut, wherever that is', async () => {
      for (let size = 4; size < SHOP.length; size += 7) {
        const { ids, error } = await read(save(SHOP.subarray(0, size), 'cut'), '--collection', 'shop.orders');
        const whole = [ENDS[0], ENDS[1], ENDS[3]].filter((end) => end <= size).length;
        expect(ids, `${size} bytes`).to.deep.equal([1, 2, 3].slice(0, whole));
        expect(error).to.be.instanceOf(DecodeError);
        expect(error.message).to.include('cut short');
      }
    });

    it('gives all the documents before a cut in its gzip', async () => {
      for (const count of [2, 9000]) {
        const ids = Array.from({ length: count }, (_, index) => index);
        const start = Buffer.concat([preludeOf({ 'a.b': {} }), segmentHeader('a.b'), dumpOf(...ids)]);
        const result = await read(save(gzipSync(start, { finishFlush: constants.Z_SYNC_FLUSH })));
        expect(result.ids).to.deep.equal(ids);
        expect(result.error).to.be.instanceOf(DecodeError);
      }
    });

    it('reports a wrong checksum after the documents, also that of another collection', async () => {
      const damaged = Buffer.from(SHOP);
      damaged[ENDS[0] - 5] = 9;
      for (const [name, expected] of Object.entries({ orders: [9, 2, 3], users: ['a', 'b'] })) {
        const { ids, error } = await read(save(damaged), '--collection', name);
        expect(ids).to.deep.equal(expected);
        expect(error).to.be.instanceOf(DecodeError);
        expect(error.message).to.include('the checksum of shop.orders does not match');
      }
    });

    it('skips a bad document, and names its collection, index and byte', async () => {
      const bad = run('a.b', 1, 2, 3);
      bad.documents[1][4] = 0x42;
      const { bytes, ends } = archiveOf([run('a.c', 0), bad]);
      const { ids, skipped, error } = await read(save(bytes), '--collection', 'a.b');
      expect([ids, error]).to.deep.equal([[1, 3], undefined]);
      const [, offset] = /^a\.b: Cannot read .*document 1 at byte (\d+)/.exec(skipped.join())!;
      expect(Number(offset)).to.be.within(ends[1], ends[2]);
    });

    it('holds only the chosen documents to a lower maxSize', async () => {
      const file = save(archiveOf([run('a.c', 'x'.repeat(99)), run('a.b', 1, 'x'.repeat(99), 2)]).bytes);
      const { ids, skipped, error } = await read(file, '--collection', 'a.b', '--max-size', '20');
      expect([ids, skipped.length, error]).to.deep.equal([[1, 2], 1, undefined]);
    });

    const prelude = preludeOf({ 'a.b': {} });
    const [start, end] = [segmentHeader('a.b'), segmentHeader('a.b', 0n)];
    const FAULTS: [message: string, pieces: Uint8Array[]][] = [
      ['expected version 0.1 of the format, found "0.2"', [preludeOf({}, '0.2')]],
      ['lists "a.b" twice', [prelude.subarray(0, -4), serialize({ db: 'a', collection: 'b' })]],
      ['a name is over 512 characters', [preludeOf({ [`a.${'b'.repeat(511)}`]: {} })]],
      ['"a.c" is not among its collections', [prelude, segmentHeader('a.c')]],
      ['expected a header, found a terminator', [prelude, TERMINATOR]],
      ['a header is damaged', [prelude, dumpOf(1)]],
      ['a.b goes on after its end', [prelude, end, dumpOf(1)]],
      ['a.b goes on after its end', [prelude, end, TERMINATOR, start]],
      ['cut short, before the end of a.b', [prelude, start, TERMINATOR]],
      ['expected a length of at least 5, found 4', [prelude, start, Buffer.of(4, 0, 0, 0)]],
      ['does not end after its stated 5 bytes', [prelude, start, Buffer.of(5, 0, 0, 0, 1)]],
      ['is more than maxSize', [prelude, start, Buffer.of(0, 0, 0, 2)]],
    ];
    for (const [message, pieces] of FAULTS) {
      it(`is refused with: ${message}`, async () => {
        const { ids, error } = await read(save(Buffer.concat(pieces)));
        expect(ids).to.deep.equal([]);
        expect(error).to.be.instanceOf(DecodeError);
        expect(error.message)
          .to.match(/^Cannot read the archive at byte \d+: /)
          .and.include(message);
      });
    }

    it('may list at most 100,000 collections', async () => {
      async function* endless() {
        yield preludeOf({}).subarray(0, -4);
        for (let db = 0; ; db++)
          yield Buffer.concat(
            Array.from({ length: 1000 }, (_, index) =>
              serialize({ db: `${db}`, collection: `${index}`, metadata: '{}' }),
            ),
          );
      }
      const error = await openArchive(endless()).catch((thrown) => thrown);
      expect(error.message).to.include('more than 100000 collections');
    });
  });

  const SOURCES = {
    'an archive': () =>
      save(
        archiveOf(
          [
            run('shop.orders', 1),
            run('old.orders', 2),
            run('shop.a/b c', 3),
            run('shop.recent'),
            run('shop.frozen', 4),
            run('shop.system.buckets.weather', 5),
            run('admin.system.version', 6),
            run('.oplog', 7),
          ],
          {
            'old.orders': {},
            'shop.a/b c': {},
            'shop.frozen': { type: 'view', options: {} },
            'shop.orders': {},
            'shop.recent': VIEW,
            'shop.weather': SERIES,
            'admin.system.version': {},
            '.oplog': {},
          },
        ).bytes,
      ),
    'a folder': () =>
      saveFolder({
        'shop/orders.bson.gz': gzipSync(dumpOf(1)),
        'shop/orders.metadata.json.gz': gzipSync('{"options":{}}'),
        'shop/._orders.bson': 'not a dump',
        'old/orders.bson': dumpOf(2),
        'shop/a%2Fb%20c.bson': dumpOf(3),
        'shop/recent.metadata.json.gz': gzipSync(JSON.stringify(VIEW)),
        'shop/frozen.bson': dumpOf(4),
        'shop/frozen.metadata.json': '{"type":"view","options":{}}',
        'shop/system.buckets.weather.bson': dumpOf(5),
        'shop/weather.metadata.json': JSON.stringify(SERIES),
        'admin/system.version.bson': dumpOf(6),
        // With --gzip the oplog is compressed, but keeps its name.
        'oplog.bson': gzipSync(dumpOf(7)),
        'prelude.json': '{}',
      }),
  };
  for (const [title, make] of Object.entries(SOURCES)) {
    describe(`the collections of ${title}`, () => {
      let path: string;
      before(() => (path = make()));

      it('are listed if none is named, or a wrong one', async () => {
        const list = [
          'admin.system.version  (system)',
          'old.orders',
          'oplog  (oplog)',
          'shop.a/b c',
          'shop.frozen',
          'shop.orders',
          'shop.recent  (view)',
          'shop.weather  (time series)',
        ].join('\n  ');
        expect(await refusalOf(path)).to.equal(`Name one of these with --collection:\n  ${list}`);
        expect(await refusalOf(path, '--collection', 'x'))
          .to.include('no collection x')
          .and.include(list);
      });

      it('can each be named', async () => {
        const names = [
          'shop.orders',
          'old.orders',
          'a/b c',
          'frozen',
          'shop.weather',
          'system.version',
          'oplog',
        ];
        for (const [index, name] of names.entries())
          expect(await idsOf(path, '--collection', name)).to.deep.equal([index + 1]);
      });

      it('are explained where a name is ambiguous, a view or a time series', async () => {
        expect(await refusalOf(path, '--collection', 'orders')).to.match(
          /:\n {2}old.orders\n {2}shop.orders$/,
        );
        expect(await refusalOf(path, '--collection', 'recent')).to.include('shop.recent is a view');
        expect((await read(path, '--collection', 'weather')).notes).to.include('its buckets');
      });

      it('are taken together if they are ordinary', async () => {
        expect(await entriesOf(path)).to.have.members([
          'shop.orders 1',
          'old.orders 2',
          'shop.a/b c 3',
          'shop.frozen 4',
        ]);
      });
    });
  }

  describe('a folder', () => {
    it('needs no --collection for its one ordinary collection, and says what else there is', async () => {
      const { ids, notes } = await read(saveFolder({ 'a/b.bson': dumpOf(1), 'oplog.bson': dumpOf(2) }));
      expect([ids, notes]).to.deep.equal([[1], 'Reading a.b; --collection can also name oplog\n']);
    });

    it('may be that of one database', async () => {
      const folder = saveFolder({ 'a/b.bson': dumpOf(1), 'a/c.bson': '', 'a/50%.bson': dumpOf(2) });
      expect(await entriesOf(`${folder}/a/.`)).to.deep.equal(['a.50% 2', 'a.b 1']);
    });

    it('has a shortened name from the metadata, and does without metadata that is damaged', async () => {
      const folder = saveFolder({
        'a/lo%24hash.bson': dumpOf(1),
        'a/lo%24hash.metadata.json': '{"collectionName":"long"}',
        'a/m.bson': dumpOf(2),
        'a/m.metadata.json.gz': gzipSync('{"options":{}}').subarray(0, 14),
      });
      expect(await entriesOf(folder)).to.deep.equal(['a.long 1', 'a.m 2']);
    });

    it('names the file that is damaged', async () => {
      const folder = saveFolder({ 'a/b.bson': dumpOf(1, 2, 3).fill(0x42, 4, 5).subarray(0, -1) });
      const { ids, skipped, error } = await read(folder);
      expect(ids).to.deep.equal([2]);
      for (const message of [skipped[0], error.message])
        expect(message).to.include(`${folder}/a/b.bson: Cannot read`);
    });

    it('is refused where a file is missing, or is there twice', async () => {
      const folder = saveFolder({ 'a/b.bson': '', 'a/b.bson.gz': gzipSync(''), 'a/c.metadata.json': '{}' });
      expect(await refusalOf(folder, '--collection', 'b')).to.match(/^Both .*b\.bson and .*b\.bson\.gz/);
      expect(await refusalOf(folder, '--collection', 'c')).to.include('a.c has no .bson file');
      expect(await refusalOf(saveFolder({ 'a.json': '{}' }))).to.include('has no .bson files');
    });
  });

  describe('another kind of file', () => {
    it('is named in one line', async () => {
      save(dumpOf(1), 'packed/a.bson');
      const tar = execFileSync('tar', ['-cf', '-', 'packed'], { cwd: shell.folder });
      const csv = '_id,tags[0],address\r\n1,a,"{""zip"":1}"\r\n';
      const FILES: [string, string][] = [
        [save(Buffer.from('504b03040a0000000000', 'hex')), 'is a zip file'],
        [save(tar), 'is a tar file'],
        [save(gzipSync(tar)), 'is a tar file'],
        [save(Buffer.from('28b52ffd0458', 'hex')), 'is compressed with zstd'],
        [save(csv), 'looks like CSV'],
        [save(Buffer.from(`\ufeff${csv.replaceAll(',', '\t')}`, 'utf16le')), 'looks like CSV'],
        [save('_id\n1\n', 'column.csv'), 'looks like CSV'],
      ];
      for (const [file, words] of FILES)
        expect(await refusalOf(file))
          .to.include(`${file} ${words}`)
          .and.not.include('\n');
    });

    it('is not seen in a dump or an export that resembles it', async () => {
      const mustard = `${'x'.repeat(243)}mustard`.padEnd(600);
      expect(dumpOf(mustard).indexOf('ustar')).to.equal(257);
      expect(await idsOf(save(dumpOf(mustard)))).to.deep.equal([mustard]);
      expect(await idsOf(save('{"_id":1,"a":2}', 'json.csv'))).to.deep.equal([1]);
      expect((await read(save('2024-03-05\tconnected to: a,b\n{"_id":1}\n'))).ids).to.deep.equal([1]);
    });

    it('has no collections to name', async () => {
      expect(await refusalOf(save(dumpOf(1)), '--collection', 'a.b')).to.include(
        '--collection does not apply',
      );
    });
  });
});
