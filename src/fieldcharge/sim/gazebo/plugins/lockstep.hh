// What both Gazebos do to move the world only when they are asked to.
//
// They talk in lines of numbers, on the socket that is their standard input:
//   out: the time, then for each robot x, y, heading, speed, turn rate, and how far it leans
//   in:  how many steps to take, then for each robot the speed and turn rate that are wanted
// When the socket closes, the server ends. So it never outlives whoever started it.
//
// A Classic that an earlier release installed has these lines compiled in: don't change them.

#pragma once

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <string>
#include <vector>

#include <sdf/Element.hh>

// A `Robot` is one Gazebo's hold on a model. It has Pose(), Speed(), TurnRate(), and
// Spin(left_radps, right_radps).
template <class Robot>
class Lockstep {
 public:
  // `find` makes a Robot of a model's name.
  template <class Find>
  Lockstep(const sdf::ElementPtr &settings, Find find)
      : wheel_radius_m_(settings->Get<double>("wheel_radius")),
        wheel_separation_m_(settings->Get<double>("wheel_separation")),
        acceleration_mps2_(settings->Get<double>("max_linear_acceleration")),
        turn_acceleration_radps2_(settings->Get<double>("max_angular_acceleration")) {
    for (auto name = settings->GetElement("robot"); name; name = name->GetNextElement("robot")) {
      drives_.push_back({find(name->template Get<std::string>()), {}, {}});
    }
  }

  void BetweenSteps(double now_s, double step_s) {
    if (--steps_left_ <= 0) {
      Tell(now_s);
      Listen();
    }
    for (auto &drive : drives_) {
      const double forward_mps = drive.forward.Step(acceleration_mps2_ * step_s);
      const double apart_mps =
          drive.turn.Step(turn_acceleration_radps2_ * step_s) * wheel_separation_m_ / 2;
      drive.robot.Spin((forward_mps - apart_mps) / wheel_radius_m_,
                       (forward_mps + apart_mps) / wheel_radius_m_);
    }
  }

 private:
  struct Ramp {
    double wanted = 0, value = 0;

    double Step(double most) { return value += std::clamp(wanted - value, -most, most); }
  };

  struct Drive {
    Robot robot;
    Ramp forward, turn;
  };

  void Tell(double now_s) {
    std::fprintf(out_, "%.6f", now_s);
    for (const auto &drive : drives_) {
      const auto pose = drive.robot.Pose();
      std::fprintf(out_, " %.6f %.6f %.6f %.6f %.6f %.6f", pose.Pos().X(), pose.Pos().Y(),
                   pose.Rot().Yaw(), drive.robot.Speed(), drive.robot.TurnRate(),
                   std::hypot(pose.Rot().Roll(), pose.Rot().Pitch()));
    }
    std::fputc('\n', out_);
    std::fflush(out_);
  }

  void Listen() {
    bool heard = std::scanf("%d", &steps_left_) == 1;
    for (auto &drive : drives_) {
      heard = heard && std::scanf("%lf %lf", &drive.forward.wanted, &drive.turn.wanted) == 2;
    }
    if (!heard) {
      // An orderly shutdown would wait for this very thread, and there is nothing to save.
      _exit(0);
    }
  }

  const double wheel_radius_m_, wheel_separation_m_;
  const double acceleration_mps2_, turn_acceleration_radps2_;
  std::vector<Drive> drives_;
  std::FILE *out_ = fdopen(dup(STDIN_FILENO), "w");
  int steps_left_ = 0;
};
