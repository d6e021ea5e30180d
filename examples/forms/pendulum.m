% A damped pendulum under a PD law whose measurements arrive late:
%   dx/dt = A0 x(t) + B u(t - tau),   u(t) = -K x(t)
clear; clc; close all

m = 0.5; l = 0.8; g = 9.81; c = 0.4;
M = diag([1, m*l^2]);
A0 = M \ [0 1; -m*g*l, -c];
B = M \ [0; 1];
K = place(A0, B, [-3 -4]);
tau = 0.1;

%% A delay-independent test, with YALMIP
n = length(A0);
P = sdpvar(n); S = sdpvar(n);
LMI = [A0'*P + P*A0 + S, -P*B*K; -K'*B'*P, -S];
optimize([P >= 0, LMI <= 0]);

%% A simulation
sol = dde23(@(t, x, Z) A0*x - B*K*Z, tau, [0.2; 0], [0 10]);
plot(sol.x, sol.y); grid on
