/* Which encoding a file is taken to have, and what is said where that is in doubt. */
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { readWarned } from '../../support/read-warned.js';
import { columnsOf, every, readText } from '../../support/reading.js';
import { readWithGuesses } from './sales-table.js';

describe('encodings', () => {
  it.each([
    ['gbk', '性别,年龄\n男,31\n女,28\n'],
    ['gbk', `sex,age\n${'男,31\n女,28\n'.repeat(200)}`],
    ['gbk', 'name,age\n张伟,31\n王堃,28\nA区3号楼,5\n'],
    ['shift_jis', '名前,年齢\nやまだ,31\nソフト表示,28\n'],
    ['shift_jis', 'city,n\n東京,1\n大阪,2\n'],
    ['shift_jis', 'name,n\nﾔﾏﾀﾞ ﾀﾛｳ,1\nｽｽﾞｷ,2\n'],
    ['euc-jp', '名前,年齢\nやまだ,31\nソフト表示,28\n'],
    ['euc-jp', 'city,n\n札幌,1\n横浜,2\n神戸,3\n福岡,4\n仙台,5\n広島,6\n'],
    ['windows-1252', 'note,n\ndon’t,1\n“fine” – €5,2\n'],
    ['windows-1252', 'TEMP °C,AÇÃO\n1,créée\n2,Größe\n'],
    ['windows-1252', 'a,b\ncrème,siècle\nSøren,Muñoz\ncœur,così\nvocê,Noël\n'],
    ['windows-1252', 'unit,n\n°C,1\nµg,2\n'],
    ['utf-8', 'name,sex\nIașul,Ž\n'],
    ['utf-16le', '\ufeff性别,🐧\n男,31\n'],
    ['utf-32be', '\ufeff性别,🐧\n男,31\n'],
  ])('%s is detected in %j', async (encoding, text) => {
    const bytes = iconv.encode(text, encoding);
    const { columns, guesses } = await readWithGuesses(bytes, {}, every(1, bytes.length));
    expect([columns, guesses.encoding]).toEqual([await columnsOf(readText(text)), encoding]);
    expect((await readWarned(bytes)).warnings).toEqual([]);
  });

  it.each([
    ['gbk', '元'],
    ['gbk', '台'],
    ['shift_jis', '男'],
    ['euc-jp', '男'],
    ['big5', '男'],
    ['big5', '台北'],
    ['euc-kr', '서울'],
    ['euc-kr', '남'],
    ['euc-kr', '이름'],
    ['windows-1250', 'Dvořák'],
    ['windows-1250', 'Wrocław'],
    ['windows-1250', 'Győr'],
    ['windows-1250', 'Constanţa'],
    ['windows-1250', 'Petrović'],
    ['windows-1254', 'Şanlıurfa'],
    ['windows-1257', 'Panevėžys'],
  ])('%s is suggested for %s alone, and read if it is given', async (encoding, word) => {
    const text = `name,n\n${word},1\n`;
    const bytes = iconv.encode(text, encoding);
    expect((await readWarned(bytes)).warnings).toEqual([
      expect.stringContaining(`In ${encoding} that is "${word}". Set encoding`),
    ]);
    expect(await readWarned(bytes, { encoding })).toEqual(await readWarned(text));
  });

  it.each([
    ['euc-jp', '関東 関西'],
    ['euc-jp', '醤油 味噌 豆腐'],
    ['euc-jp', '男性 女性'],
    ['gbk', '酱油 豆腐'],
    ['big5', '台北 多雲'],
    ['big5', '合格 冰箱'],
    ['euc-kr', '간장 두부'],
  ])('%s is never misread in silence for %s', async (encoding, words) => {
    const text = `name\n${words.replaceAll(' ', '\n')}\n`;
    const { columns, warnings } = await readWarned(iconv.encode(text, encoding)).catch(({ message }) => ({
      columns: undefined,
      warnings: [message],
    }));
    if (warnings.length === 0) expect(columns).toEqual(await columnsOf(readText(text)));
    else expect(warnings).toEqual([expect.stringContaining('Set encoding')]);
  });

  it('names ISO-2022, whose bytes are all ASCII', async () => {
    await expect(readText('city\n\x1b$BEl5~\x1b(B\n')).rejects.toThrow('an ISO-2022 encoding');
  });

  it.each([
    ['windows-1251', 'город,n\nМосква,1\nСамара,2\n'],
    ['euc-kr', '도시,인구\n서울특별시,1\n부산광역시,2\n대전,3\n제주,4\n경기,5\n'],
    ['big5', '城市,人口\n臺北市,1\n高雄市,2\n新竹縣,3\n'],
  ])('%s is named, and read if it is given', async (encoding, text) => {
    const bytes = iconv.encode(text, encoding);
    await expect(readText(bytes)).rejects.toThrow(`it may be ${encoding}. Set encoding`);
    expect(await columnsOf(readText(bytes, { encoding }))).toEqual(await columnsOf(readText(text)));
  });
});
