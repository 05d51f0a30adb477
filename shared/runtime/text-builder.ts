const PIECES_PER_CHUNK = 4096;

/** Joins any number of pieces while holding on to few of them. */
export class TextBuilder {
  length = 0;
  private text = '';
  private pieces: string[] = [];

  add(piece: string): void {
    this.length += piece.length;
    if (piece === '' || this.pieces.push(piece) < PIECES_PER_CHUNK) return;
    this.text += this.pieces.join('');
    this.pieces = [];
  }

  toString(): string {
    return this.text + this.pieces.join('');
  }
}
