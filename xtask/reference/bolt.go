package main

import (
	"bufio"
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"

	"go.etcd.io/bbolt"
)

// boltListCommand runs bbolt's own check, then prints each bucket as "path/" and each value as
// "path=value", all in hexadecimal.
func boltListCommand(*flag.FlagSet) func([]string) error {
	return single(func(path string) error {
		db, err := bbolt.Open(path, 0o600, &bbolt.Options{ReadOnly: true, PreLoadFreelist: true})
		if err != nil {
			return err
		}
		out := bufio.NewWriter(os.Stdout)
		err = db.View(func(tx *bbolt.Tx) error {
			var findings []error
			for finding := range tx.Check() {
				findings = append(findings, finding)
			}
			if len(findings) > 0 {
				return errors.Join(findings...)
			}
			return listBucket(out, "", tx.Cursor().Bucket())
		})
		return errors.Join(err, out.Flush(), db.Close())
	})
}

// listBucket looks each key up as well, which puts the branch pages to the test.
func listBucket(out io.Writer, prefix string, bucket *bbolt.Bucket) error {
	return bucket.ForEach(func(key, value []byte) error {
		path := fmt.Sprintf("%s%x", prefix, key)
		if inner := bucket.Bucket(key); inner != nil {
			fmt.Fprintf(out, "%s/\n", path)
			return listBucket(out, path+"/", inner)
		}
		if found := bucket.Get(key); found == nil || !bytes.Equal(found, value) {
			return fmt.Errorf("a lookup misses %s", path)
		}
		_, err := fmt.Fprintf(out, "%s=%x\n", path, value)
		return err
	})
}

// boltChangeCommand deletes and adds entries throughout a file, in several transactions.
func boltChangeCommand(flags *flag.FlagSet) func([]string) error {
	pageSize := flags.Int("page-size", 4096, "the page size of a new file")
	seed := flags.Uint64("seed", 1, "the seed of the changes")
	return single(func(path string) error {
		db, err := bbolt.Open(path, 0o600, &bbolt.Options{PageSize: *pageSize, NoSync: true})
		if err != nil {
			return err
		}
		random := rand.New(rand.NewPCG(*seed, 0))
		for round := 0; round < 4 && err == nil; round++ {
			err = db.Update(func(tx *bbolt.Tx) error { return changeFile(tx, random) })
		}
		return errors.Join(err, db.Close())
	})
}

func changeFile(tx *bbolt.Tx, random *rand.Rand) error {
	err := tx.ForEach(func(_ []byte, bucket *bbolt.Bucket) error { return thinOut(bucket, random) })
	if err != nil {
		return err
	}
	bucket, err := tx.CreateBucketIfNotExists([]byte("added"))
	if err != nil {
		return err
	}
	return addEntries(bucket, random, 400)
}

// thinOut deletes half of a bucket's values and a few of its buckets, and adds one value.
func thinOut(bucket *bbolt.Bucket, random *rand.Rand) error {
	var keys [][]byte
	err := bucket.ForEach(func(key, _ []byte) error {
		keys = append(keys, bytes.Clone(key))
		return nil
	})
	for _, key := range keys {
		switch inner := bucket.Bucket(key); {
		case inner != nil && random.IntN(8) == 0:
			err = errors.Join(err, bucket.DeleteBucket(key))
		case inner != nil:
			err = errors.Join(err, thinOut(inner, random))
		case random.IntN(2) == 0:
			err = errors.Join(err, bucket.Delete(key))
		}
	}
	return errors.Join(err, addEntries(bucket, random, 1))
}

// addEntries adds values, a few of which overflow a page, and now and then a smaller bucket.
func addEntries(bucket *bbolt.Bucket, random *rand.Rand, count int) (err error) {
	for range count {
		key := fmt.Appendf(nil, "%c-%09d", 'a'+random.IntN(26), random.IntN(1e9))
		switch random.IntN(100) {
		case 0:
			err = bucket.Put(key, bytes.Repeat(key, 500))
		case 1, 2:
			var inner *bbolt.Bucket
			if inner, err = bucket.CreateBucket(key); err == nil {
				err = addEntries(inner, random, random.IntN(count/8+1))
			}
		default:
			err = bucket.Put(key, key[:random.IntN(4)])
		}
		if err != nil {
			return err
		}
	}
	return nil
}
