import { RoomDatabase } from "ts-room";

/** @Entity */
export interface Album {
  /** @PrimaryKey */
  AlbumId: number;
  Title: string;
  ArtistId: number;
}

/** @Entity */
export interface Track {
  /** @PrimaryKey */
  TrackId: number;
  Name: string;
  AlbumId: number | null;
  MediaTypeId: number;
  GenreId: number | null;
  Composer: string | null;
  Milliseconds: number;
  Bytes: number | null;
  /** @ColumnInfo({ type: "NUMERIC" }) */
  UnitPrice: number;
}

export interface AlbumWithTracks extends Album {
  /** @Relation({ parentColumn: "AlbumId", entityColumn: "AlbumId" }) */
  tracks: Track[];
}

/** @Dao */
export interface ChinookDao {
  /** @Query("SELECT * FROM Track") */
  tracks(): Promise<Track[]>;

  /** @Query("SELECT * FROM Album WHERE AlbumId = :id") */
  albumWithTracks(id: number): Promise<AlbumWithTracks | null>;

  /**
   * @Query
   * SELECT a.Title AS album, count(*) AS tracks FROM Album a JOIN Track t ON t.AlbumId = a.AlbumId
   * WHERE a.ArtistId = :artist GROUP BY a.AlbumId ORDER BY a.AlbumId
   */
  albumSizes(artist: number): Promise<{ album: string; tracks: number }[]>;
}

/** @Database({ version: 1 }) */
export abstract class Chinook extends RoomDatabase<[Album, Track]> {
  abstract readonly dao: ChinookDao;
}
