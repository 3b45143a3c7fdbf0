#pragma once

#include <string>
#include <string_view>
#include <vector>

// What every picture is drawn with. Lengths are in pixels, and y runs downward.

namespace taplobe::svg {

// A page that embeds the image may set these CSS variables; the fallbacks suit paper.
inline constexpr const char* kPaper = "var(--plot-paper,#fff)";
inline constexpr const char* kText = "var(--plot-text,#1c2530)";
inline constexpr const char* kGrid = "var(--plot-grid,#e3e7ec)";
inline constexpr const char* kPrimary = "var(--plot-primary,#14609e)";
inline constexpr const char* kSecondary = "var(--plot-secondary,#d98200)";
inline constexpr const char* kGood = "var(--plot-good,#00866b)";
inline constexpr const char* kBad = "var(--plot-bad,#c43c0a)";
inline constexpr const char* kMuted = "var(--plot-muted,#7d8896)";

/// What a card leaves of a phone's screen.
inline constexpr int kPhoneWidth = 330;

inline constexpr double kLineHeight = 18;

struct Pixel {
  double x;
  double y;
};

/// In the widest of the usual fonts.
double text_width(std::string_view text);

/// `text` broken between words into lines that fit `width`. There is always one.
std::vector<std::string> lines_within(std::string_view text, double width);

/// Text with a rim of paper, so that it can be read over lines. `more` is further attributes.
std::string label_at(Pixel at, std::string_view text, std::string_view anchor,
                     std::string_view colour = kText, std::string_view more = "");

std::string stroke(std::string_view path, std::string_view colour, double width,
                   bool dashed = false);

std::string segment(Pixel from, Pixel to);

struct TitleLines {
  std::string markup;
  double bottom = 0;  ///< Where the picture may begin.
};

/// At the head of an image, between `left` and `right`.
TitleLines title_lines(std::string_view title, double left, double right);

/// A complete image. `name` is for a screen reader.
std::string image(double width, double height, std::string_view name, std::string_view contents);

}  // namespace taplobe::svg
