#include "io/input_file.hpp"
#include "io/output_file.hpp"
#include "tests/io/files.hpp"
#include "tests/support/expect.hpp"

#include <sys/resource.h>

#include <csignal>

namespace anisoflux::test {
namespace {

using testing::ElementsAre;
using Paths = std::vector<std::filesystem::path>;

auto reading_file(const std::filesystem::path& path) {
  return [path] { detail::read_file(path); };
}

auto checking_outputs(const Paths& outputs, const Paths& inputs = {}) {
  return [=] { check_outputs(outputs, inputs); };
}

/// While it lives, writing fails beyond a few bytes, as on a full disk.
class FullDisk {
public:
  FullDisk() : handler_(std::signal(SIGXFSZ, SIG_IGN)) {
    getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit small{16, before_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &small);
  }
  FullDisk(const FullDisk&) = delete;
  FullDisk& operator=(const FullDisk&) = delete;
  ~FullDisk() {
    setrlimit(RLIMIT_FSIZE, &before_);
    static_cast<void>(std::signal(SIGXFSZ, handler_));
  }

private:
  void (*handler_)(int);
  rlimit before_{};
};

} // namespace

TEST(InputFile, IsGunzippedAndDecoded) {
  const ScratchFolder folder;
  const std::string text(200000, 'a');
  EXPECT_EQ(detail::read_file(folder.save("two", gzipped(text) + gzipped("b"))), text + "b");
  for (const auto& bytes : {std::string("\xef\xbb\xbfé\r\nb\r"), std::string("\xe9\nb\n"),
                            gzipped("\xff\xfe" + widened("\xe9\r\nb\r\n", false))}) {
    EXPECT_EQ(read_text_file(folder.save("text", bytes)), "é\nb\n");
  }
}

TEST(InputFile, IsRefusedByName) {
  const ScratchFolder folder;
  auto packed = gzipped("1 2 3");
  EXPECT_THAT(reading_file(folder / "absent"), is_refused_with("absent", "No such file"));
  EXPECT_THAT(reading_file(folder / ""), is_refused_with("directory"));
  EXPECT_THAT(reading_file(folder.save("cut.gz", packed.substr(0, packed.size() - 3))),
              is_refused_with("cut.gz: byte", "truncated"));
  ++packed[packed.size() - 6];
  EXPECT_THAT(reading_file(folder.save("bad.gz", packed)), is_refused_with("damaged"));
  EXPECT_THAT(reading_file(folder.save("k.xlsx", "PK\x03\x04")), is_refused_with("workbook"));
}

TEST(OutputFile, AFullDiskLeavesTheOldFileWhole) {
  const ScratchFolder folder;
  const auto path = folder.save("u.csv", "old");
  const auto write = [&] {
    const FullDisk full;
    detail::OutputFile file(path);
    file.write(std::string(100, 'x'));
    file.commit();
  };
  EXPECT_THAT(write, testing::ThrowsMessage<Error>(testing::HasSubstr("u.csv")));
  EXPECT_EQ(file_bytes(path), "old");
  EXPECT_THAT(folder.names(), ElementsAre("u.csv"));
}

TEST(OutputFile, KeepsLinksAndPermissions) {
  const ScratchFolder folder;
  const auto path = folder.save("u.csv", "old");
  const auto own = std::filesystem::perms::owner_read | std::filesystem::perms::owner_write;
  std::filesystem::permissions(path, own);
  std::filesystem::create_symlink("u.csv", folder / "link");
  detail::OutputFile file(folder / "link");
  file.write("new");
  EXPECT_EQ(file_bytes(path), "old");
  file.commit();
  EXPECT_EQ(file_bytes(path), "new");
  EXPECT_EQ(std::filesystem::status(path).permissions(), own);
  EXPECT_THAT(folder.names(), ElementsAre("link", "u.csv"));
}

TEST(OutputFile, ClashesAreFoundBeforehand) {
  const ScratchFolder folder;
  const auto input = folder.save("mesh", "");
  std::filesystem::create_symlink("mesh", folder / "soft");
  std::filesystem::create_hard_link(input, folder / "hard");
  for (const char* name : {"mesh", "./mesh", "soft", "hard"}) {
    EXPECT_THAT(checking_outputs({folder / name}, {input}), is_refused_with("overwrite the input"));
  }
  EXPECT_THAT(checking_outputs({folder / "u", folder / "./u"}), is_refused_with("same file"));
  EXPECT_THAT(checking_outputs({folder / "absent/u"}), is_refused_with("absent/u", "folder"));
  EXPECT_THAT(checking_outputs({folder / "mesh/u"}), is_refused_with("Not a directory"));
  EXPECT_THAT(checking_outputs({folder / "."}), is_refused_with("Is a directory"));
  EXPECT_THAT(checking_outputs({folder / std::string(300, 'u')}), is_refused_with("too long"));
  check_outputs({folder / "u", folder / "v"}, {input});
  EXPECT_THAT(folder.names(), ElementsAre("hard", "mesh", "soft"));
}

} // namespace anisoflux::test
