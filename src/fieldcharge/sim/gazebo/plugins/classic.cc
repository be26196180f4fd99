// Lockstep as a world plugin for Gazebo Classic 11.

#include <optional>

#include <gazebo/common/Events.hh>
#include <gazebo/common/Plugin.hh>
#include <gazebo/physics/Joint.hh>
#include <gazebo/physics/Model.hh>
#include <gazebo/physics/PhysicsEngine.hh>
#include <gazebo/physics/World.hh>

#include "lockstep.hh"

namespace {

class Robot {
 public:
  explicit Robot(const gazebo::physics::ModelPtr &model)
      : model_(model), left_(model->GetJoint("left_axle")), right_(model->GetJoint("right_axle")) {
    // ODE's joint motors are solved with the contacts, so the wheels push and can be held up.
    for (const auto &axle : {left_, right_}) {
      axle->SetParam("fmax", 0, axle->GetEffortLimit(0));
    }
  }

  auto Pose() const { return model_->WorldPose(); }
  double Speed() const { return model_->RelativeLinearVel().X(); }
  double TurnRate() const { return model_->RelativeAngularVel().Z(); }

  void Spin(double left_radps, double right_radps) {
    left_->SetParam("vel", 0, left_radps);
    right_->SetParam("vel", 0, right_radps);
  }

 private:
  gazebo::physics::ModelPtr model_;
  gazebo::physics::JointPtr left_, right_;
};

class Plugin : public gazebo::WorldPlugin {
 public:
  void Load(gazebo::physics::WorldPtr world, sdf::ElementPtr settings) override {
    lockstep_.emplace(settings, [&](const auto &name) { return Robot(world->ModelByName(name)); });
    connection_ = gazebo::event::Events::ConnectWorldUpdateEnd([this, world] {
      lockstep_->BetweenSteps(world->SimTime().Double(), world->Physics()->GetMaxStepSize());
    });
  }

 private:
  std::optional<Lockstep<Robot>> lockstep_;
  gazebo::event::ConnectionPtr connection_;
};

}  // namespace

GZ_REGISTER_WORLD_PLUGIN(Plugin)
