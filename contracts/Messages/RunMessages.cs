using Restow.Contracts.Plans;

namespace Restow.Contracts.Messages;

/// <summary>Makes a plan's saga look at its plan and its clock. The database says what has changed.</summary>
public sealed record RunDue(Guid PlanId);

/// <summary>Asks the planner which of the steps still hold on live state.</summary>
public sealed record ReviewRequest(Guid PlanId, int Step, PlanSteps Remaining);

public sealed record ReviewReport(Guid PlanId, int Step, ReviewedSteps Reviewed);
