// A kernel includes this inside its own namespace, so once for each SIMD target.

/// `first`, `first` + 1 and so on. Highway 1.0's Iota writes floats to memory one at a time.
template <typename Tag>
HWY_API auto countFrom(Tag tag, float first) {
  namespace hn = hwy::HWY_NAMESPACE;
  return hn::Add(hn::ConvertTo(tag, hn::Iota(hn::RebindToSigned<Tag>(), 0)), hn::Set(tag, first));
}
